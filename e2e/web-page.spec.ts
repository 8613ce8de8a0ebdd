import { serve } from "../test/support/site";
import { expect, test } from "./support/fixtures";
import { button, dialog, field, row } from "./support/places";

const NOTICES = `<title>Harbour notices</title><main>
<article><h2><a href="/ferry">Ferry timetable changes</a></h2><b>Ferries</b><time>2 January 2026</time></article>
<article><h2><a href="/pier">North pier closed</a></h2><b>Works</b><time>1 January 2026</time></article></main>`;

test("a web page is added through its preview", async ({ page, app }) => {
  await using site = await serve((_, response) =>
    response.writeHead(200, { "content-type": "text/html" }).end(NOTICES),
  );
  const previewed = page.getByRole("list", { name: "Preview" }).getByRole("listitem");
  await page.goto("/providers");
  await button(page, "Add provider").click();
  await dialog(page)
    .getByRole("button", { name: /^Web page/ })
    .click();
  await field(page, "URL").fill(site.url);

  await field(page, "Collect").selectOption("Each change to the page");
  await expect(field(page, "Part to watch")).toBeVisible();
  await expect(field(page, "Entry selector")).toBeHidden();
  await field(page, "Collect").selectOption("Each entry that the page lists");
  await expect(field(page, "Part to watch")).toBeHidden();

  await field(page, "Entry selector").fill(".story");
  await button(page, "Preview").click();
  await expect(dialog(page).getByRole("alert")).toContainText('".story" matches nothing');

  await field(page, "Entry selector").clear();
  await button(page, "Preview").click();
  await expect(previewed).toHaveText([/Ferry timetable changes/, /North pier closed/]);

  await field(page, "Title selector").fill("b");
  await button(page, "Preview").click();
  await expect(previewed).toHaveText([/Ferries/, /Works/]);
  expect(await app.titles()).toEqual([]);

  await button(page, "Add").click();
  await expect(row(page, "Harbour notices")).toContainText("Active");
  await expect.poll(() => app.titles()).toEqual(["Ferries", "Works"]);
});
