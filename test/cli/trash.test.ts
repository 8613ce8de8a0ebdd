import { expect, test } from "vitest";
import { startScriptable } from "./script";

test("deleted items and providers are listed in the trash, and can be restored or permanently deleted", async () => {
  await using app = await startScriptable();
  const notes = await app.addProvider("manual", {}, { name: "Notes" });
  await app.post(notes, [{ title: "Ferry" }, { title: "Tram" }]);
  await app.json(["trash", "add", String((await app.items(notes))[0].id)]);
  await app.json(["provider", "delete", "Notes"]);
  const [provider, item] = await app.json(["trash", "list"]);
  expect([provider.name, item.name]).toEqual(["Notes", "Tram"]);

  expect((await app.run(["trash", "restore", String(provider.id)])).stdout).toBe("Restored Notes and its 1 item.\n");
  expect(await app.json(["trash", "delete", String(item.id)])).toEqual([item]);
  expect((await app.run(["trash", "restore", String(item.id)])).code).toBe(3);
  expect(await app.titles()).toEqual(["Ferry"]);

  await app.json(["provider", "delete", "Notes"]);
  await app.json(["trash", "empty"]);
  expect(await app.json(["trash", "list"])).toEqual([]);
});
