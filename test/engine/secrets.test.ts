import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bearer, everyOperation, statusWith } from "../api/callers";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";

const SECRET = "hunter2-of-the-mailbox";

const CARELESS = `mode: "scheduled", config: z.object({ token: secret() }),
  async collect({ config, log, status, emit }) {
    await emit([{ key: "one", title: "Has " + config.token.length + " letters" }]);
    log(config);
    status({ message: config.token, parts: [{ name: config.token, state: "failing", message: config.token }] });
    throw new Error("Refused " + config.token);
  }`;

test("a secret that a plugin is careless with is in no answer, stream, export, SQL result or log", async () => {
  await using app = await startApp();
  await app.install("careless", CARELESS);
  using stream = await app.watch();
  const provider = await app.addProvider("careless", { token: SECRET });
  const display = await app.addDisplay("webhook", { url: "http://127.0.0.1/", secret: SECRET });
  const run = await app.collect(provider);

  const said = [stream.events, app.logged];
  for (const id of new Set([provider.id, display.id, run.id]))
    said.push(await everyOperation(app, bearer({ token: TOKEN }), { id, only: ({ reads }) => reads }));
  for (const view of ["items", "providers", "runs"])
    said.push(await app.api("POST", "/sql", { query: `SELECT * FROM ${view}` }));
  expect(JSON.stringify(said)).toContain("Refused ********");
  expect(JSON.stringify(said)).not.toContain("hunter2");
});

test("a lost key is reported once and loses no item or token, and everything works again when it is restored", async () => {
  await using app = await startApp();
  await app.install("careless", CARELESS);
  const provider = await app.addProvider("careless", { token: SECRET }, { name: "Mailbox" });
  await app.collect(provider);
  const token = await app.api("POST", "/tokens", { name: "Script", scope: "read" });
  const file = join(app.dataDir, "secret.key");
  const key = readFileSync(file);
  const complaints = () => app.logged.filter(({ msg }) => /secrets of Mailbox cannot be decrypted/.test(msg)).length;

  rmSync(file);
  await app.restart();
  await app.restart();
  expect(await app.titles({ q: "secrets" })).toEqual(["Stored secrets cannot be read"]);
  expect([complaints(), await statusWith(app, bearer(token))]).toEqual([2, 200]);
  expect(await app.items(provider)).toHaveLength(1);

  writeFileSync(file, key);
  await app.restart();
  expect([complaints(), (await app.collect(provider)).error]).toEqual([2, "Refused ********"]);
});
