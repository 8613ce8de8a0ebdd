import { cpSync } from "node:fs";
import { join } from "node:path";
import { serve } from "../test/support/site";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { addPanelOf, frame, installPanel } from "./support/panels";
import { button, dialog, display, field } from "./support/places";

/** The code of a panel that prints every call it receives, and throws when an item has the title "Poison". */
const diary = (version: string) => `export function mount(element, { theme, signal }) {
  const write = (line) => element.append(Object.assign(document.createElement("p"), { textContent: line }));
  globalThis.mounts = (globalThis.mounts ?? 0) + 1;
  signal.addEventListener("abort", () => { globalThis.aborted = true; });
  write("${version} " + theme + " mount " + mounts + (globalThis.aborted ? " after abort" : ""));
  const fail = Object.assign(document.createElement("button"), { textContent: "Fail later" });
  fail.onclick = () => setTimeout(() => { throw new Error("Thrown later"); });
  element.append(fail);
  return {
    onItems(items) {
      if (items.some((item) => item.title === "Poison")) throw new Error("Thrown in a handler");
      write("items " + items.map((item) => item.title));
    },
    onStatus: (run) => write("run " + run.status),
    onRemove: (ids) => write("removed " + ids.length),
  };
}`;

test("the example panel is added, gets history and live items, and follows its settings", async ({ page, app }) => {
  cpSync(join(import.meta.dirname, "../examples/tally"), join(app.dataDir, "plugins/tally"), { recursive: true });
  await app.api("PUT", "/plugins/tally/registration");
  const notes = await app.addNotes("Notes");
  await app.post(notes, [{ key: "a", title: "Berth", tags: ["boat"] }]);
  await app.addPanel("Desk", notes);
  await page.goto("/");
  await button(page, "Add panel").click();
  await dialog(page)
    .getByRole("button", { name: /^Tally/ })
    .click();
  await button(page, "Add").click();
  await expect(frame(page, "Tally").getByText("Nothing to count yet.")).toBeVisible();

  const tally = (await app.list("/displays")).find(({ plugin }) => plugin === "tally");
  await app.map(notes, tally);
  const bars = frame(page, "Tally").getByRole("listitem");
  await expect(bars).toHaveText(["boat 1"]);
  await app.post(notes, [
    { key: "a", title: "Berth", tags: ["todo"] },
    { title: "Paint", tags: ["todo"] },
  ]);
  await expect(bars).toHaveText(["todo 2"]);

  await chooseFromMenu(page, "Tally", "edit");
  await field(dialog(page), "Count by").selectOption({ label: "Provider" });
  await button(page, "Save").click();
  await expect(bars).toHaveText(["Notes 2"]);

  await app.api("DELETE", "/plugins/tally/registration");
  await expect(display(page, "Tally")).toContainText("The plugin for this panel cannot run");
});

test("a frame stays mounted, receives every change, has no privileges, and shows its own errors", async ({
  page,
  app,
  feed,
}) => {
  await installPanel(app, "diary", diary("first"));
  await installPanel(app, "broken", `export function mount() { throw new Error("Thrown in mount"); }`);
  const notes = await app.addNotes("Notes");
  const harbour = await app.addProvider("feed", { url: feed.url });
  await app.post(notes, [{ title: "One" }, { title: "Two" }]);
  await addPanelOf(app, "diary", "Diary", [notes, harbour]);
  await addPanelOf(app, "broken", "Broken", []);
  await page.goto("/");
  const lines = frame(page, "Diary").locator("p");
  const alert = display(page, "Diary").getByRole("alert");

  await test.step("history, items, status, removals and the theme", async () => {
    await expect(display(page, "Broken").getByRole("alert")).toContainText("Thrown in mount");
    await expect(lines).toHaveText(["first light mount 1", "items One,Two"]);
    await button(page, "Providers").click();
    feed.publish("Three");
    await app.collect(harbour);
    await expect(lines).toContainText(["mount 1", "items One,Two", "items Three"]);
    await expect(lines).toContainText(["run succeeded"]);
    await app.api("DELETE", `/providers/${harbour.id}`);
    await expect(lines).toContainText(["removed 1"]);
    await page.emulateMedia({ colorScheme: "dark" });
    await expect(lines).toContainText(["first dark mount 2 after abort", "items One,Two"]);
  });

  await test.step("no network, and none of the owner's rights", async () => {
    await using site = await serve((_, response) => response.setHeader("access-control-allow-origin", "*").end());
    const allowed = await lines.first().evaluate(async (_, elsewhere) => {
      const attempts = {
        api: () => fetch("/api/v1/items", { credentials: "include" }),
        fetch: () => fetch(elsewhere, { mode: "no-cors" }),
        picture: () => Object.assign(new Image(), { src: elsewhere }).decode(),
        cookie: () => document.cookie,
        storage: () => localStorage.length,
        page: () => parent.document.title,
      };
      const results = await Promise.allSettled(Object.values(attempts).map(async (attempt) => attempt()));
      return Object.keys(attempts).filter((_, index) => results[index].status === "fulfilled");
    }, site.url);
    expect(allowed).toEqual([]);

    await lines.first().evaluate((_, elsewhere) => void setTimeout(() => location.assign(elsewhere)), site.url);
    await expect(alert).toContainText("tried to leave its frame");
    expect(site.requests).toEqual([]);
    await button(alert, "Reload panel").click();
  });

  await test.step("errors, and new code", async () => {
    await frame(page, "Diary").getByRole("button", { name: "Fail later" }).click();
    await expect(alert).toContainText("Thrown later");
    await button(alert, "Reload panel").click();
    await expect(lines).toContainText(["first dark mount 1"]);
    await app.post(notes, [{ title: "Poison" }]);
    await expect(alert).toContainText("Thrown in a handler");

    await installPanel(app, "diary", diary("second").replace("Poison", "Nothing"));
    await expect(lines).toHaveText(["second dark mount 1", "items One,Two,Poison"]);
  });
});
