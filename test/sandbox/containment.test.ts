import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startApp } from "../support/app";
import { pluginSource } from "../support/client";

const later = (code) => `setTimeout(() => { ${code} }, 10); await forever;`;

/** Ways in which any plugin can misbehave. Each has its code, the expected error message, and an optional timeout. */
const FAULTS = {
  "throws an error": ['throw new Error("The well is dry");', /^The well is dry$/],
  "has a bug": ["context.nothing.here;", /TypeError: .*'here'.* \(\S+\.mjs:\d+\)/],
  "throws a string": ['throw "plain words";', /threw 'plain words'/],
  "throws nothing": ["throw undefined;", /threw undefined/],
  "throws an error whose message cannot be read": [
    'throw Object.defineProperty(new Error(), "message", { get() { throw 1; } });',
    /cannot be shown/,
  ],
  "throws later": [later('throw new Error("From a timer");'), /nothing caught: From a timer/],
  "leaves a rejection": ['Promise.reject(new Error("Forgotten"));', /nothing handled: Forgotten/],
  "overflows its stack": ["const again = () => again() + 1; again();", /call stack/],
  hangs: ["await forever;", /timed out.*2 s/, 2],
  "loops for ever": ["for (;;);", /timed out.*busy loop/, 2],
  "loops on promises": ["for (;;) await null;", /timed out.*busy loop/, 2],
  exits: ["process.exit(3);", /exit code 3/],
  "exits as if all were well": ["process.exit(0);", /exit code 0/],
  "crashes natively": ['process.kill(process.pid, "SIGSEGV"); await forever;', /crashed \(SIGSEGV\)/],
  aborts: ["process.abort();", /crashed \(SIGABRT\)/],
  "fills the heap": [
    "const all = []; for (;;) all.push({ n: Math.random(), list: new Array(100).fill(0.5) });",
    /more than 256 MB/,
  ],
  "fills Buffers": [
    "const all = []; for (let i = 0; i < 100; i++) all.push(Buffer.alloc(10e6, 1)); await forever;",
    /more than 256 MB/,
  ],
  "floods the console": ['for (;;) console.log("x".repeat(100));', /flood of output/],
  "floods its log beyond what a pipe holds, and catches the error": [
    'for (;;) try { context.log("x".repeat(1000)); } catch {}',
    /flood of output/,
  ],
  "floods standard error": [
    'const { writeSync } = await import("node:fs"); for (;;) try { writeSync(2, "x".repeat(9999)); } catch {}',
    /flood of output/,
  ],
};

const PROVIDER_FAULTS = {
  ...FAULTS,
  "floods status": ["for (;;) context.status({ percent: 1 });", /flood of status/],
  "floods emit": ['for (let n = 0; ; n++) context.emit([{ key: "same", title: "x" }]);', /flood of items/],
  "returns too many items": [
    'return Array.from({ length: 200000 }, (_, key) => ({ key, title: "x" }));',
    /flood of items/,
  ],
  "returns text": ['return "done";', /collect returned 'done', which is not a list/],
  "returns one bare item": ['return { title: "x" };', /not a list of items/],
  "returns only a circular item": ["const data = {}; data.self = data; return [{ data }];", /circular/],
  "returns only a huge item": ['return [{ text: "x".repeat(20e6) }];', /at most 5 MB/],
  "keeps a circular state": ["context.state.self = context.state;", /state cannot be stored/],
  "keeps a Set in its state": ["context.state.seen = new Set();", /"seen" is a Set/],
  "keeps a huge state": ['context.state.all = "x".repeat(5e6);', /state is .* at most 2 MB/],
};

let app;
let healthy;
let count = 0;

beforeAll(async () => {
  app = await startApp();
  await app.install("healthy", 'mode: "scheduled", collect: () => [{ key: crypto.randomUUID(), title: "Fine" }]');
  healthy = await app.addProvider("healthy", {}, { schedule: "1s" });
});
afterAll(() => app.close());

async function expectOthersUnharmed() {
  expect(await app.collect(healthy)).toMatchObject({ status: "succeeded", stored: 1 });
  expect((await app.runs(healthy)).filter(({ status }) => status === "failed")).toEqual([]);
}

describe("a provider fails its own run, and nothing else, when it", () => {
  test.each(Object.entries(PROVIDER_FAULTS))("%s", async (_, [code, reason, timeoutSeconds = 60]) => {
    const { id } = await app.install(`faulty-${++count}`, `mode: "scheduled", async collect(context) { ${code} }`);
    const run = await app.start(await app.addProvider(id, {}, { timeoutSeconds }));
    await expectOthersUnharmed();
    expect(await app.finished(run)).toMatchObject({ status: "failed", error: expect.stringMatching(reason) });
    await expectOthersUnharmed();
  });
});

describe("a display fails its own delivery, which is kept, and nothing else, when it", () => {
  test.each(Object.entries(FAULTS))("%s", async (_, [code, reason, timeoutSeconds = 60]) => {
    const { id } = await app.install(
      `faulty-${++count}`,
      `timeoutSeconds: ${timeoutSeconds}, async onItems(items, context) { ${code} }`,
      "Display",
    );
    const [notes, display] = [await app.addProvider("manual"), await app.addDisplay(id)];
    await app.map(notes, display);
    await app.post(notes, [{ title: "Pending" }]);
    await expectOthersUnharmed();
    await expect
      .poll(() => app.display(display))
      .toMatchObject({ backlog: 1, lastError: expect.stringMatching(reason) });
    await app.api("DELETE", `/displays/${display.id}`);
    await expectOthersUnharmed();
  });
});

test("invalid items are skipped and reported, and the valid ones beside them are kept", async () => {
  await app.install(
    "mixed",
    'mode: "scheduled", collect() { const data = {}; data.self = data; return [{ title: "Good" }, {}, null, { data }, { data: 1n }]; }',
  );
  const run = await app.collect(await app.addProvider("mixed"));
  expect(run).toMatchObject({ status: "succeeded", stored: 1, skipped: 4 });
  expect((await app.list(`/runs/${run.id}/log`)).map(({ message }) => message)).toEqual([
    expect.stringMatching(/^Item 2 was skipped: has none/),
    expect.stringMatching(/^Item 3 was skipped: must be an object/),
    expect.stringMatching(/^Item 4 was skipped: data: .*circular/),
    expect.stringMatching(/^Item 5 was skipped: data: .*BigInt/),
  ]);
});

test.each([
  ["exits", "process.exit(1)", /exit code 1/],
  ["loops", "for (;;);", /busy loop/],
  [
    "loops and reports its status",
    "for (;;) { for (const end = Date.now() + 200; Date.now() < end; ); status({ percent: 1 }); }",
    /busy loop/,
  ],
])(
  "when one run %s in a worker that others share, the runs are retried in separate workers and only that one fails",
  async (_, code, reason) => {
    const { id } = await app.install(
      `shared-${++count}`,
      `mode: "scheduled", config: z.object({ bad: z.boolean() }),
    async collect({ config, status }) { await sleep(config.bad ? 300 : 1000); if (config.bad) { ${code} } return [{ title: "Fine" }]; }`,
    );
    const providers = [];
    for (let index = 0; index < 7; index++)
      providers.push(await app.addProvider(id, { bad: index === 3 }, { timeoutSeconds: 4 }));
    const runs = await Promise.all(providers.map(app.collect));
    expect(runs.map(({ status }) => status === "failed")).toEqual([false, false, false, true, false, false, false]);
    expect(runs[3].error).toMatch(reason);
  },
);

test("an error from a timer that a finished run left behind fails that run afterwards, and the plugin's next run gets a fresh worker", async () => {
  await app.install(
    "messy",
    'mode: "scheduled", collect() { setTimeout(() => { throw new Error("Left behind"); }, 200); return [{ title: String(process.pid) }]; }',
  );
  const provider = await app.addProvider("messy");
  await app.start(provider);
  await expect
    .poll(() => app.provider(provider))
    .toMatchObject({
      health: "failing",
      run: { status: "failed", stored: 1, error: expect.stringContaining("Left behind") },
    });
  expect(await app.collect(provider)).toMatchObject({ stored: 1 });
});

test("a third-party plugin gets no environment, no files and no processes", async () => {
  await app.install(
    "curious",
    `mode: "scheduled", async collect() {
      const [fs, { execSync }, { Worker }] = await Promise.all([import("node:fs"), import("node:child_process"), import("node:worker_threads")]);
      const tried = (act) => { try { act(); return "allowed"; } catch (error) { return error.code; } };
      const data = ${JSON.stringify(app.dataDir)};
      return [{ data: { env: Object.keys(process.env), tries: [
        tried(() => fs.readFileSync(data + "/infoagg.db")), tried(() => fs.readFileSync(data + "/secret.key")),
        tried(() => fs.readdirSync(data + "/plugins")), tried(() => fs.readdirSync(data + "/cache/plugins")),
        tried(() => fs.writeFileSync(data + "/mine", "")), tried(() => execSync("true")), tried(() => new Worker("", { eval: true })),
      ] } }];
    }`,
  );
  const provider = await app.addProvider("curious");
  await app.collect(provider);
  expect((await app.items(provider))[0].data).toEqual({ env: [], tries: Array(7).fill("ERR_ACCESS_DENIED") });
});

test("the number of workers is limited, and listeners leave room for scheduled runs", async () => {
  await using small = await startApp({ env: { INFOAGG_MAX_WORKERS: "4" } });
  for (const name of "abcd") {
    small.writePlugin(
      `listener-${name}.mjs`,
      pluginSource(
        `listener-${name}`,
        'mode: "manual", async listen({ emit }) { await emit([{ title: "listening" }]); await forever; }',
      ),
    );
    small.writePlugin(
      `job-${name}.mjs`,
      pluginSource(
        `job-${name}`,
        'mode: "scheduled", async collect() { await sleep(200); return [{ title: "ran" }]; }',
      ),
    );
  }
  const jobs = [];
  for (const name of "abcd") {
    for (const kind of ["listener", "job"]) await small.api("PUT", `/plugins/${kind}-${name}/registration`);
    await small.addProvider(`listener-${name}`);
    jobs.push(await small.addProvider(`job-${name}`));
  }
  let most = 0;
  const counting = setInterval(() => {
    most = Math.max(most, small.engine.sandbox.size);
  }, 5);
  const runs = await Promise.all(jobs.map(small.collect)).finally(() => clearInterval(counting));
  expect(runs.map(({ status }) => status)).toEqual(Array(4).fill("succeeded"));
  expect(most).toBe(4);
  await expect.poll(() => small.titles({ q: "listening" })).toHaveLength(2);
});
