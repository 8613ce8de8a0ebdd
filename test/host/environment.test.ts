import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readSettings } from "@/server/settings";
import { unknownVariableWarnings, valueWarnings } from "@/server/settings-warnings";
import { startApp } from "../support/app";
import { scratchFolder, TOKEN } from "../support/client";
import { runCommand, startServer } from "../support/server";

function temporaryFolder() {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const warningsFor = (env) => [...unknownVariableWarnings(env), ...valueWarnings(env, readSettings(env))];

async function logIn(server, password) {
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ password }) };
  return (await fetch(`${server.url}/api/trpc/auth.login`, init)).status;
}

test("an env file with Windows line ends gives the same settings as one without", () => {
  const env = {
    PORT: "8080",
    INFOAGG_HOST: "::1",
    INFOAGG_DATA_DIR: "/srv/no-such-folder",
    DATABASE_URL: "postgresql://app@db/infoagg",
    INFOAGG_ROLE: "web",
    INFOAGG_PASSWORD: "correct horse",
    INFOAGG_TOKEN: TOKEN,
    INFOAGG_PUBLIC_URL: "https://news.example.com/",
    INFOAGG_LOG_LEVEL: "warn",
    INFOAGG_CONCURRENCY: "",
    https_proxy: "http://proxy.example:3128",
  };
  const fromWindows = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, `${value}\r`]));
  expect(readSettings(fromWindows)).toEqual(readSettings(env));
  expect(warningsFor(fromWindows)).toEqual([]);
});

test.each([
  ["~", homedir()],
  [" ~/no-such-folder\r", join(homedir(), "no-such-folder")],
  ["/srv/~/news", "/srv/~/news"],
  ["\r", readSettings({}).dataDir],
])("INFOAGG_DATA_DIR=%j means %s", (value, folder) => {
  expect(readSettings({ INFOAGG_DATA_DIR: value }).dataDir).toBe(folder);
});

test.each([
  [{ INFOAGG_ALLOWED_HOSTS: "nas" }, /^INFOAGG_ALLOWED_HOSTS is not a setting.*Did you mean INFOAGG_ALLOW_HOSTS\?/],
  [{ INFOAGG_PORT: "80" }, /Did you mean PORT\?/],
  [{ INFOAGG_DATABASE_URL: "postgresql://db" }, /Did you mean DATABASE_URL\?/],
  [{ INFOAG_TOKEN: TOKEN }, /Did you mean INFOAGG_TOKEN\?/],
  [{ infoagg_datadir: "/srv" }, /Did you mean INFOAGG_DATA_DIR\?/],
  [{ INFOAGG_THEME: "dark" }, /is ignored\. The settings are PORT, /],
  [{ INFOAGG_PASSWORD: "x" }, /^INFOAGG_PASSWORD is short.*at least 8/],
  [{ INFOAGG_TOKEN: "hunter2" }, /^INFOAGG_TOKEN is short.*at least 16/],
  [{ INFOAGG_SECRET: "\r" }, /^INFOAGG_SECRET is short/],
  [{ INFOAGG_TOKEN: "hunter2 hunter2 hunter2" }, /^INFOAGG_TOKEN holds a space/],
  [{ INFOAGG_PASSWORD: '"hunter2hunter2"' }, /^INFOAGG_PASSWORD begins and ends with a quote/],
  [{ INFOAGG_PASSWORD: "$OWNER_PASSWORD" }, /^INFOAGG_PASSWORD holds something that only a shell/],
  [{ INFOAGG_DATA_DIR: "$HOME/news" }, /^INFOAGG_DATA_DIR holds something that only a shell/],
  [{ INFOAGG_DATA_DIR: "~ann/news" }, /^INFOAGG_DATA_DIR holds something that only a shell/],
  [{ INFOAGG_PUBLIC_URL: "https://example.com/news/" }, /^INFOAGG_PUBLIC_URL has a path/],
  [{ INFOAGG_PUBLIC_URL: "https://me:hunter2@example.com" }, /^INFOAGG_PUBLIC_URL holds a login/],
  [{ http_proxy: "proxy.example:3128" }, /^HTTP_PROXY has no scheme/],
])("%j is accepted with one warning, which shows no secret", (env, warning) => {
  expect(warningsFor(env)).toEqual([expect.stringMatching(warning)]);
  expect(warningsFor(env)[0]).not.toContain("hunter2");
});

test("the app starts with questionable settings, warns of each, and takes a token and a password that end in a CR", async () => {
  const env = {
    INFOAGG_TOKEN: `${TOKEN}\r`,
    INFOAGG_PASSWORD: "x\r",
    INFOAGG_ALLOWED_HOSTS: "nas",
    INFOAGG_PUBLIC_URL: "https://example.com/news",
  };
  await using server = await startServer({ env });
  expect(server.output().match(/(?<=^Warning: )\w+/gm)).toEqual([
    "INFOAGG_ALLOWED_HOSTS",
    "INFOAGG_PASSWORD",
    "INFOAGG_PUBLIC_URL",
  ]);
  expect((await server.request("/api/v1/status")).status).toBe(200);
  expect(await logIn(server, "x")).toBe(200);

  const forCommand = { INFOAGG_HOST: " 127.0.0.1 \r", PORT: `${server.settings.PORT} `, INFOAGG_SERVER: "\r" };
  const status = await runCommand(["status"], { env: { ...forCommand, INFOAGG_TOKEN: TOKEN, INFOAGG_SERVR: "x" } });
  expect(status).toMatchObject({ code: 0, stderr: expect.stringContaining("Did you mean INFOAGG_SERVER?") });
});

test("an owner whose password ends in a space still logs in with it", async () => {
  await using server = await startServer({ env: { INFOAGG_PASSWORD: "correct horse \r" } });
  expect([await logIn(server, "correct horse "), await logIn(server, "correct hors")]).toEqual([200, 400]);
});

test.each(["~/news", "news\r"])(
  "data that was put in a folder literally named %j stays in use until it is moved",
  async (value) => {
    const home = temporaryFolder();
    const before = join(home, value);
    const after = join(home, "news");
    mkdirSync(join(before, "plugins"), { recursive: true });
    await using server = await startServer({ cwd: home, env: { HOME: home, INFOAGG_DATA_DIR: value } });
    await server.post(await server.addProvider("manual"), [{ title: "Kept" }]);
    expect(server.output()).toContain(`put your data in ${JSON.stringify(before)}`);
    expect([existsSync(join(before, "infoagg.db")), existsSync(after)]).toEqual([true, false]);

    await server.stop();
    renameSync(before, after);
    await server.boot();
    expect(server.output()).not.toContain("Warning");
    expect(await server.list("/items")).toContainEqual(expect.objectContaining({ title: "Kept" }));
  },
);

test("stored secrets can be decrypted whether or not INFOAGG_SECRET has white space at its end", async () => {
  const secret = "0123456789abcdef0123";
  await using app = await startApp({ env: { INFOAGG_SECRET: `${secret}\r` } });
  await app.install(
    "echo",
    `mode: "scheduled", config: z.object({ token: secret() }), collect: ({ config }) => [{ title: btoa(config.token) }]`,
  );
  const providers = [];
  for (const ending of ["\r", "", " "]) {
    await app.restart({ INFOAGG_SECRET: secret + ending });
    providers.push(await app.addProvider("echo", { token: "swordfish" }));
    for (const provider of providers) expect((await app.collect(provider)).status).toBe("succeeded");
  }
  await app.restart({ INFOAGG_SECRET: `${secret}4` });
  expect((await app.collect(providers[0])).error).toMatch(/cannot be decrypted/);
});
