import { readFileSync } from "node:fs";
import { serve } from "../test/support/site";
import { expectNoViolations } from "./support/axe";
import { expect, PASSWORD, test } from "./support/fixtures";
import { button, dialog, field } from "./support/places";

test("a token is shown once, works within its scope, and is revoked", async ({ page, app }) => {
  const builds = await app.addNotes("Builds");
  await page.goto("/settings");
  await button(page, "New token").click();
  await field(dialog(page), "Name").fill("Build server");
  await field(dialog(page), "Scope").selectOption("Publish to one provider");
  await field(dialog(page), "Provider").selectOption("Builds");
  await expectNoViolations(page);
  await button(page, "Make token").click();
  const token = await dialog(page).getByText(/^tk_/).innerText();
  await button(page, "Done").click();

  const headers = { authorization: `Bearer ${token}` };
  const body = JSON.stringify({ items: [{ title: "Passed" }] });
  const post = async () =>
    (await app.send(`/api/v1/providers/${builds.id}/items`, { method: "POST", headers, body })).status;
  expect(await post()).toBe(200);
  await page.reload();
  await expect(page.getByRole("list", { name: "Tokens" })).toContainText("Publishes to Builds · used");

  await button(page, "Revoke Build server").click();
  await button(dialog(page), "Revoke").click();
  await expect(page.getByText("No tokens yet")).toBeVisible();
  expect(await post()).toBe(401);
});

test("a host is allowed in Settings, beside those of the environment", async ({ page, app }) => {
  await page.goto("/settings");
  const hosts = page.getByRole("list", { name: "Allowed hosts" }).getByRole("listitem");
  await field(page, "Host or range to allow").fill("10.0.0.0/99");
  await button(page, "Allow").click();
  await expect(page.getByText("is not a host or a CIDR range")).toBeVisible();
  await field(page, "Host or range to allow").fill("nas.lan, printer.lan");
  await button(page, "Allow").click();
  await button(page, "Stop allowing printer.lan").click();
  await expect(hosts).toHaveText([/127.0.0.0\/8.*INFOAGG_ALLOW_HOSTS/, "nas.lan"]);
  expect((await app.api("GET", "/preferences")).allowHosts).toEqual(["nas.lan"]);
});

test.describe("with a chosen password", () => {
  test.use({ firstRun: true });

  test("a browser whose login is ended, or whose password is changed, is sent to the login page", async ({
    page,
    browser,
    app,
  }) => {
    await page.goto(await app.setupLink());
    await field(page, "Password").fill(PASSWORD);
    await field(page, "Repeat it").fill(PASSWORD);
    await button(page, "Set password").click();
    await expect(page).toHaveURL("/");
    await page.goto("/settings");

    await using elsewhere = await browser.newContext({ baseURL: app.url, userAgent: "Firefox on Android" });
    const phone = await elsewhere.newPage();
    async function logIn(password: string) {
      await field(phone, "Password").fill(password);
      await button(phone, "Log in").click();
      await expect(phone.getByRole("heading", { name: "Dashboard" })).toBeVisible();
    }
    await phone.goto("/login");
    await logIn(PASSWORD);
    await button(page, "End the login of Firefox on Android").click();
    await expect(phone).toHaveURL("/login");

    await logIn(PASSWORD);
    await button(page, "Change password").click();
    await field(page, "Current password").fill(PASSWORD);
    await field(page, "New password").fill("a new password");
    await field(page, "Repeat it").fill("a new password");
    await button(dialog(page), "Change").click();
    await expect(page.getByText("The password is changed")).toBeVisible();
    await expect(phone).toHaveURL("/login");
    await logIn("a new password");
  });
});

test("remote pictures are requested with no referrer, and not at all once they are switched off", async ({
  page,
  app,
}) => {
  await using site = await serve((_, response) =>
    response.writeHead(200, { "cache-control": "no-store" }).end(readFileSync("public/icon-192.png")),
  );
  const notes = await app.addNotes("Notes");
  await app.map(notes, await app.addDisplay("cards"));
  const html = `<img src="${site.url}/body.png" alt="A boat"><video poster="${site.url}/poster.png"></video>`;
  await app.post(notes, [
    { title: "Regatta", html, attachments: [{ url: `${site.url}/card.png`, type: "image/png" }] },
  ]);
  const pictures = page.getByRole("switch", { name: "Load remote pictures" });
  const asked = () => [...new Set(site.requests.map(({ url }) => url))].sort();
  async function read() {
    await page.getByRole("navigation").getByRole("link", { name: "Dashboard" }).click();
    await page.getByRole("link", { name: "Regatta" }).click();
  }

  await page.goto("/settings");
  await pictures.click();
  await expect.poll(async () => (await app.api("GET", "/preferences")).remotePictures).toBe(false);
  await read();
  await expect(page.getByRole("link", { name: "[Picture: A boat]" })).toBeVisible();
  const answer = await page.goto("/settings");
  expect(answer.headers()["content-security-policy"]).toContain("img-src 'self' data:;");
  expect(asked()).toEqual([]);

  await Promise.all([page.waitForEvent("load"), pictures.click()]);
  await read();
  await expect.poll(asked).toEqual(["/body.png", "/card.png", "/poster.png"]);
  expect(site.requests.filter(({ headers }) => headers.referer)).toEqual([]);
});

// This test makes its own browser context, because the usual one fails a test on any violation of the policy.
test("markup that got past the sanitiser could not run, restyle the page or make requests", async ({
  browser,
  app,
}) => {
  await using site = await serve((_, response) => response.end());
  await using context = await browser.newContext({ baseURL: app.url });
  const page = await context.newPage();
  await page.goto("/login");
  await expect(field(page, "Password")).toBeVisible();

  const blocked = await page.evaluateHandle((url) => {
    const directives = new Set<string>();
    addEventListener("securitypolicyviolation", ({ effectiveDirective }) => directives.add(effectiveDirective));
    document.body.insertAdjacentHTML(
      "beforeend",
      `<img src="data:," onerror="document.title = 'Ran'"><style>body { display: none }</style>
       <p style="position: fixed">Over</p><base href="${url}"><object data="${url}"></object>
       <iframe src="${url}"></iframe><form action="${url}"><button>Send</button></form>`,
    );
    return directives;
  }, site.url);
  await button(page, "Send").click({ noWaitAfter: true });
  await expect
    .poll(() => blocked.evaluate((directives) => [...directives].sort()))
    .toEqual([
      "base-uri",
      "form-action",
      "frame-src",
      "object-src",
      "script-src-attr",
      "style-src-attr",
      "style-src-elem",
    ]);
  expect(site.requests).toEqual([]);
});
