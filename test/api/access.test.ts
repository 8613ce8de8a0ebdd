import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { DAY, fakeClock, MINUTE } from "../support/fake-clock";
import { call, cookieOf, everyOperation, logIn, PASSWORD, startWithPassword, statusWith, watchAs } from "./callers";

test("every route and procedure rejects a caller with no login, except those that are listed here", async () => {
  await using app = await startApp();
  const answers = await everyOperation(app, { authorization: "Bearer wrong" });
  const open = answers.filter(({ status }) => status !== 401).map(({ name }) => name);
  expect(open).toEqual([
    "ANY /receive/{key}",
    "GET /feeds/{key}.atom",
    "GET /feeds/{key}.json",
    "auth.state",
    "auth.setup",
    "auth.login",
  ]);
});

test("the set-up link can set the password only once, and a login lasts until it is ended", async () => {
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

test("another site cannot act with the owner's cookie, and a new INFOAGG_PASSWORD ends the login", async () => {
  await using app = await startApp({ env: { INFOAGG_PASSWORD: PASSWORD } });
  const cookie = cookieOf(await call(app, "auth.login", { input: { password: PASSWORD } }));
  const statusFrom = async (headers) =>
    (await app.send("/api/v1/runs", { method: "POST", headers: { cookie, ...headers } })).status;
  expect(await statusFrom({ origin: "https://other.test" })).toBe(403);
  expect(await statusFrom({ "sec-fetch-site": "same-site" })).toBe(403);
  expect(await statusFrom({ origin: "null" })).toBe(403);
  expect(await statusWith(app, { cookie, "sec-fetch-site": "cross-site" })).toBe(403);
  expect(await statusFrom({ origin: "http://app.test" })).toBe(200);
  await app.restart({ INFOAGG_PASSWORD: "something else" });
  expect(await statusFrom({})).toBe(401);
  expect(await app.list("/logins")).toEqual([]);
});

test("wrong passwords slow down only the client that sent them, and never lock it out for good", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock, env: { INFOAGG_PASSWORD: PASSWORD } });
  const tryFrom = async (password, client) =>
    (await call(app, "auth.login", { input: { password }, headers: { "x-infoagg-client": client } })).status;
  const guesses = await Promise.all(Array.from({ length: 8 }, () => tryFrom("guess", "a")));
  expect(guesses.sort()).toEqual([400, 400, 400, 400, 400, 429, 429, 429]);
  expect([await tryFrom(PASSWORD, "a"), await tryFrom(PASSWORD, "b")]).toEqual([429, 200]);
  clock.advance(15 * MINUTE);
  expect(await tryFrom(PASSWORD, "a")).toBe(200);
});

test("logins are listed, and ending one, or all others, ends its streams too", async () => {
  const clock = fakeClock();
  await using app = await startWithPassword({ clock });
  const phone = await logIn(app, { "user-agent": "Phone", "x-infoagg-client": "203.0.113.9" });
  const [laptop, desk] = [await logIn(app), await logIn(app)];
  const [onPhone, onLaptop, onDesk] = await Promise.all([phone, laptop, desk].map((login) => watchAs(app, login)));

  const { results } = await (await app.send("/api/v1/logins", { headers: phone })).json();
  expect(results.filter(({ current }) => current)).toMatchObject([{ userAgent: "Phone", address: "203.0.113.9" }]);
  expect((await app.api("GET", "/logins?limit=2")).results).toHaveLength(2);
  expect(await app.list("/logins", { limit: 2 })).toHaveLength(3);
  await app.api("DELETE", `/logins/${results.find(({ current }) => current).id}`);
  await expect.poll(() => onPhone.ended).toBe(true);
  expect([await statusWith(app, phone), onLaptop.ended]).toEqual([401, false]);

  await call(app, "logins.endOthers", { headers: desk });
  await expect.poll(() => onLaptop.ended).toBe(true);
  expect([await statusWith(app, laptop), await statusWith(app, desk), onDesk.ended]).toEqual([401, 200, false]);

  clock.advance(91 * DAY);
  expect([await statusWith(app, desk), await app.list("/logins")]).toEqual([401, []]);
});

test("changing the password requires the current one, and ends every other login", async () => {
  await using app = await startWithPassword();
  const [here, there] = [await logIn(app), await logIn(app)];
  const change = async (current) =>
    (await call(app, "auth.changePassword", { input: { current, password: "a new password" }, headers: here })).status;
  expect([await change("a guess"), await statusWith(app, there)]).toEqual([400, 200]);
  expect([await change(PASSWORD), await statusWith(app, there), await statusWith(app, here)]).toEqual([200, 401, 200]);
  expect((await call(app, "auth.login", { input: { password: PASSWORD } })).status).toBe(400);
  expect((await call(app, "auth.login", { input: { password: "a new password" } })).status).toBe(200);
  expect(await app.engine.store.read.setting("password")).toMatch(/^scrypt\$32768\$8\$3\$/);
});
