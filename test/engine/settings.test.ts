import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { storedText } from "../support/database";

const MASK = "********";
let app;

beforeAll(async () => {
  app = await startApp();
  await app.install(
    "echo",
    `mode: "scheduled",
    config: z.object({
      size: z.number().min(1).default(3),
      token: secret().optional(),
      headers: z.array(z.object({ name: z.string(), value: secret() })).default([]),
      fail: z.boolean().optional(),
      move: z.boolean().optional(),
    }),
    collect({ config, log, status, updateConfig }) {
      if (config.move) updateConfig({ size: 9, token: "rotated-secret", move: false });
      if (!config.fail) return [{ key: "config", data: { ...config, token: btoa(config.token), headers: config.headers.map(({ name, value }) => name + btoa(value)) } }];
      log("using", config.token);
      status({ message: config.token });
      throw new Error("Refused " + encodeURIComponent(config.token));
    }`,
  );
});
afterAll(() => app.close());

async function seenByPlugin(provider) {
  await app.collect(provider);
  return (await app.items(provider))[0].data;
}

test("settings are checked by the plugin's schema, get its defaults, and a change applies to the next run", async () => {
  await expect(app.addProvider("echo", { size: 0 })).rejects.toMatchObject({
    status: 400,
    fields: { "config.size": expect.stringContaining(">=1") },
  });
  const provider = await app.addProvider("echo");
  expect(provider.config).toEqual({ size: 3, headers: [] });
  await app.api("PATCH", `/providers/${provider.id}`, { config: { size: 5 } });
  expect(await seenByPlugin(provider)).toMatchObject({ size: 5 });
});

test("secrets come masked, are kept when left out or sent back masked, and follow a list's elements", async () => {
  const headers = [
    { name: "a", value: "secret-of-a" },
    { name: "b", value: "secret-of-b" },
  ];
  const provider = await app.addProvider("echo", { token: "first-secret", headers });
  expect(provider.config).toMatchObject({ token: MASK, headers: [{ value: MASK }, { value: MASK }] });

  await app.api("PATCH", `/providers/${provider.id}`, { config: { headers: [{ name: "b", value: MASK }] } });
  expect(await seenByPlugin(provider)).toMatchObject({
    token: btoa("first-secret"),
    headers: [`b${btoa("secret-of-b")}`],
  });
  await app.api("PATCH", `/providers/${provider.id}`, { config: { token: "" } });
  expect((await app.provider(provider)).config).not.toHaveProperty("token");
  await expect(app.addProvider("echo", { token: MASK })).rejects.toThrow(/config.token: is masked/);
});

test("a login and headers that are left out are kept, and empty text removes them", async () => {
  const secrets = { login: { username: "me", password: "swordfish" }, headers: { Cookie: "a=1" } };
  const { id } = await app.addProvider("feed", { url: "http://127.0.0.1/old", ...secrets });
  const patch = async (config) => (await app.api("PATCH", `/providers/${id}`, { config })).config;
  const url = "http://127.0.0.1/new";
  expect(await patch({ url })).toMatchObject({
    url,
    login: { username: "me", password: MASK },
    headers: { Cookie: MASK },
  });
  expect(await patch({ url, login: "" })).not.toHaveProperty("login");
});

test("a password is rejected in a URL that is not kept secret", async () => {
  const config = { server: "https://me:swordfish@ntfy.example", topic: "news" };
  await expect(app.addDisplay("ntfy", config)).rejects.toThrow(
    /config.server: must not contain a user name or password/,
  );
});

test("a secret is in no error, status, log or file", async () => {
  const secret = "hunter2/with space";
  const run = await app.collect(await app.addProvider("echo", { token: secret, fail: true }));
  expect(run).toMatchObject({ error: `Refused ${MASK}`, message: MASK });
  expect((await app.list(`/runs/${run.id}/log`))[0].message).toBe(`using ${MASK}`);
  expect(JSON.stringify(app.logged)).not.toContain("hunter2");
  const stored = await storedText(app);
  expect([stored.includes(`Refused ${MASK}`), stored.includes("hunter2")]).toEqual([true, false]);
});

test("a plugin's own change of settings commits with its run, with its secrets sealed", async () => {
  const provider = await app.addProvider("echo", { move: true });
  await app.collect(provider);
  expect((await app.provider(provider)).config).toMatchObject({ size: 9, token: MASK, move: false });
  expect(await seenByPlugin(provider)).toMatchObject({ token: btoa("rotated-secret") });
});

test("with a wrong key, runs fail clearly, items stay, and entering the secret again fixes it", async () => {
  const provider = await app.addProvider("echo", { token: "first-secret" });
  await app.collect(provider);
  await app.restart({ INFOAGG_SECRET: "another key" });
  expect(await app.items(await app.system())).toContainEqual(
    expect.objectContaining({
      text: expect.stringMatching(/key has changed, so the secrets of echo.*No item is lost/),
    }),
  );
  expect((await app.collect(provider)).error).toMatch(/cannot be decrypted.*enter the secret again/);
  expect(await app.items(provider)).toHaveLength(1);
  await app.api("PATCH", `/providers/${provider.id}`, { config: { token: "second-secret" } });
  expect(await seenByPlugin(provider)).toMatchObject({ token: btoa("second-secret") });
});
