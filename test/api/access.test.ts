import { expect, test } from "vitest";
import { ROUTES } from "@/server/api";
import { PROCEDURES } from "@/server/api/routes/rest";
import { startApp } from "../support/app";
import { fakeClock, MINUTE } from "../support/fake-clock";

const PASSWORD = "correct horse";

function call(app, procedure, { input = {}, headers = {} } = {}) {
  return app.send(`/api/trpc/${procedure}`, {
    method: "POST",
    body: JSON.stringify(input),
    headers: { "content-type": "application/json", ...headers },
  });
}

const cookieOf = (response) => response.headers.get("set-cookie").split(";")[0];

test("every route and procedure refuses a caller with no login, apart from these", async () => {
  await using app = await startApp();
  const open = [];
  for (const { method, path } of ROUTES.filter((route) => !route.path.startsWith("/api/trpc"))) {
    const response = await app.send(path.replace(/\{.+?\}/g, "1"), {
      method: method === "ANY" ? "POST" : method,
      headers: { authorization: "Bearer wrong" },
    });
    if (response.status !== 401) open.push(`${method} ${path}`);
  }
  for (const [name, { _def }] of PROCEDURES) {
    const response = await (_def.type === "query" ? app.send(`/api/trpc/${name}`) : call(app, name));
    if (response.status !== 401) open.push(name);
  }
  expect(open).toEqual([
    "ANY /receive/{key}",
    "GET /feeds/{key}.atom",
    "GET /feeds/{key}.json",
    "auth.state",
    "auth.setup",
    "auth.login",
  ]);
});

test("the printed link chooses the password once, and a login lasts until it is ended", async () => {
  await using app = await startApp();
  const token = new URL(await app.auth.setupLink()).searchParams.get("setup");
  expect((await call(app, "auth.setup", { input: { token: "guess", password: PASSWORD } })).status).toBe(403);
  expect((await call(app, "auth.setup", { input: { token, password: "short" } })).status).toBe(400);
  expect((await call(app, "auth.setup", { input: { token, password: PASSWORD } })).headers.get("set-cookie")).toMatch(
    /HttpOnly; SameSite=Lax$/,
  );
  expect((await call(app, "auth.setup", { input: { token, password: "another one" } })).status).toBe(409);
  expect(await app.auth.setupLink()).toBeUndefined();

  const headers = { cookie: cookieOf(await call(app, "auth.login", { input: { password: PASSWORD } })) };
  await app.restart();
  expect((await app.send("/api/v1/status", { headers })).status).toBe(200);
  await call(app, "auth.logout", { headers });
  expect((await app.send("/api/v1/status", { headers })).status).toBe(401);
});

test("another site cannot act with the owner's cookie, and a new INFOAGG_PASSWORD ends it", async () => {
  await using app = await startApp({ env: { INFOAGG_PASSWORD: PASSWORD } });
  const cookie = cookieOf(await call(app, "auth.login", { input: { password: PASSWORD } }));
  const statusFrom = async (headers) =>
    (await app.send("/api/v1/runs", { method: "POST", headers: { cookie, ...headers } })).status;
  expect(await statusFrom({ origin: "https://other.test" })).toBe(403);
  expect(await statusFrom({ "sec-fetch-site": "same-site" })).toBe(403);
  expect(await statusFrom({ origin: "http://app.test" })).toBe(200);
  await app.restart({ INFOAGG_PASSWORD: "something else" });
  expect(await statusFrom({})).toBe(401);
});

test("guessing is slowed for that client alone, and never for good", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock, env: { INFOAGG_PASSWORD: PASSWORD } });
  const logIn = async (password, client) =>
    (await call(app, "auth.login", { input: { password }, headers: { "x-infoagg-client": client } })).status;
  const guesses = await Promise.all(Array.from({ length: 8 }, () => logIn("guess", "a")));
  expect(guesses.sort()).toEqual([400, 400, 400, 400, 400, 429, 429, 429]);
  expect([await logIn(PASSWORD, "a"), await logIn(PASSWORD, "b")]).toEqual([429, 200]);
  clock.advance(15 * MINUTE);
  expect(await logIn(PASSWORD, "a")).toBe(200);
});
