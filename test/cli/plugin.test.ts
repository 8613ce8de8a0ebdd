import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { TEMPLATE_KINDS } from "@/cli/new-plugin";
import { buildCoreTypes } from "../../scripts/lib/steps.js";
import { pluginSource, scratchFolder } from "../support/client";
import { runCommand } from "../support/server";
import { serve } from "../support/site";

const ROOT = join(import.meta.dirname, "../..");
const cwd = scratchFolder();
afterAll(() => rmSync(cwd, { recursive: true }));

const infoagg = (...args) => runCommand(args, { cwd, env: { INFOAGG_ALLOW_HOSTS: "127.0.0.1" } });

async function tryExample(name, config = {}, ...flags) {
  const { stdout, stderr, code } = await infoagg(
    "plugin",
    "try",
    join(ROOT, `examples/${name}.ts`),
    "--json",
    "--config",
    JSON.stringify(config),
    ...flags,
  );
  expect([code, stderr]).toEqual([0, ""]);
  const events = stdout.trim().split("\n").map(JSON.parse);
  return (type) => events.filter((event) => event.type === type).map((event) => event[type] ?? event);
}

test("each kind of new plugin runs and type-checks, in a folder with nothing installed", async () => {
  for (const kind of TEMPLATE_KINDS) {
    await infoagg("plugin", "new", `my-${kind}`, "--kind", kind);
    expect(
      await infoagg("plugin", "try", `my-${kind}.ts`, ...(kind === "listen" ? ["--timeout", "2"] : [])),
    ).toMatchObject({ code: 0, stdout: expect.stringContaining("Hello") });
  }
  await buildCoreTypes();
  writeFileSync(
    join(cwd, "wrong.ts"),
    'import type { NewItem } from "information-aggregator/core";\n// @ts-expect-error\nexport const item: NewItem = { title: 1 };',
  );
  execFileSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")], { cwd, stdio: "inherit" });
  expect(await infoagg("plugin", "new", "my-display")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("exists already"),
  });
});

test("trying a plugin that fails prints the items that it emitted, then the error and its line", async () => {
  writeFileSync(
    join(cwd, "fails.mjs"),
    pluginSource(
      "fails",
      'mode: "background", async collect({ emit, config }) { await emit([{ title: "\\u001b[2JFirst" }]); config.a.b; }',
    ),
  );
  const { code, stdout, stderr } = await infoagg("plugin", "try", "fails.mjs");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^TypeError: .*\(fails\.mjs:4\)\n$/)]);
  expect(stdout).toContain(" [2JFirst");
});

test("the dice example rolls within its sides", async () => {
  expect((await tryExample("dice", { sides: 2 }))("item")).toMatchObject([
    { title: expect.stringMatching(/^Rolled [12]$/) },
  ]);
});

test("the link checker example reports progress, and the broken link", async () => {
  await using site = await serve((request, response) => response.writeHead(request.url === "/gone" ? 404 : 200).end());
  const events = await tryExample("link-checker", { links: [`${site.url}/fine`, `${site.url}/gone`] });
  expect(events("status").map(({ percent }) => percent)).toEqual([0, 50]);
  expect(events("item")).toMatchObject([{ url: `${site.url}/gone`, data: { status: 404 } }]);
});

test("the line listener example stores each line", async () => {
  const server = createServer((socket) => socket.end("one\ntwo\n")).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const events = await tryExample(
    "line-listener",
    { host: "127.0.0.1", port: server.address().port },
    "--timeout",
    "60",
  );
  expect(events("item")).toMatchObject([{ title: "one" }, { title: "two" }]);
});

test("the doorbell example continues counting from its saved state", async () => {
  const events = await tryExample("doorbell", {}, "--body", "Parcel", "--state", '{"rings":4}');
  expect([events("item"), events("done")]).toMatchObject([[{ title: "Parcel" }], [{ state: { rings: 5 } }]]);
});

test("the display example posts titles", async () => {
  await using site = await serve((_, response) => response.end());
  await tryExample("post-titles", { url: site.url, token: "abc" });
  expect([String(site.requests[0].body), site.requests[0].headers["x-token"]]).toEqual([
    "Sample item 1\nSample item 2",
    "abc",
  ]);
});
