// Ways to call the app as someone other than the holder of INFOAGG_TOKEN.
import { ROUTES } from "@/server/api";
import { PROCEDURES } from "@/server/api/routes/procedures";
import { startApp } from "../support/app";

export const PASSWORD = "correct horse";

export function call(app, procedure, { input = {}, headers = {} } = {}) {
  return app.send(`/api/trpc/${procedure}`, {
    method: "POST",
    body: JSON.stringify(input),
    headers: { "content-type": "application/json", ...headers },
  });
}

export const cookieOf = (response) => response.headers.get("set-cookie").split(";")[0];

export const bearer = ({ token }) => ({ authorization: `Bearer ${token}` });

export const statusWith = async (app, headers) => (await app.send("/api/v1/status", { headers })).status;

export const watchAs = (app, headers) => app.watch([], undefined, { authorization: "", ...headers });

/** Logs in, and returns the request headers that carry the new login. */
export async function logIn(app, headers = {}, password = PASSWORD) {
  return { cookie: cookieOf(await call(app, "auth.login", { input: { password }, headers })) };
}

/** Starts an app, and chooses its password with the token of the set-up link. */
export async function startWithPassword(options = {}) {
  const app = await startApp(options);
  await app.auth.password.choose({ token: await app.auth.password.setupToken(), password: PASSWORD });
  return app;
}

/** Calls each route and each procedure once, with `id` for every parameter, and returns the responses. */
export async function everyOperation(app, headers, { id = 1, only = (_: { reads: boolean }) => true } = {}) {
  const routes = ROUTES.filter(({ path }) => !path.startsWith("/api/trpc")).map(({ method, path }) => ({
    name: `${method} ${path}`,
    reads: method === "GET",
    send: () => app.send(path.replace(/\{.+?\}/g, id), { method: method === "ANY" ? "POST" : method, headers }),
  }));
  const procedures = PROCEDURES.map(([name, { _def }]) => ({
    name,
    reads: _def.type === "query",
    send: () =>
      _def.type === "query"
        ? app.send(`/api/trpc/${name}?input=${encodeURIComponent(JSON.stringify({ id, display: id }))}`, { headers })
        : call(app, name, { input: { id }, headers }),
  }));
  const responses = [];
  for (const { name, reads, send } of [...routes, ...procedures].filter(only)) {
    const response = await send();
    const isEndless = response.headers.get("content-type")?.includes("event-stream");
    const text = isEndless ? await response.body.cancel() : await response.text();
    responses.push({ name, reads, status: response.status, text: text ?? "" });
  }
  return responses;
}
