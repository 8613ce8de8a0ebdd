// Passes a request for a provider's secret URL, such as a webhook call, to the `receive` function of its plugin.
import { CLIENT_HEADER } from "../../auth/caller";
import { LIMITS } from "../../model/limits";
import { readRequestBody } from "../read-request";
import type { Route } from "../route";

/**
 * The headers that are passed neither to the plugin nor from it. Cookies are among them because the owner's browser may
 * request this URL too, and a plugin must never see or set the login cookie.
 */
const BLOCKED_HEADERS = ["cookie", "set-cookie", "content-length", "transfer-encoding", "connection", CLIENT_HEADER];

function withoutBlockedHeaders(headers: Iterable<[string, string]>): [string, string][] {
  return [...headers].filter(([name]) => !BLOCKED_HEADERS.includes(name));
}

export const receiveRoute: Route = {
  method: "ANY",
  path: "/receive/{key}",
  access: "checked-by-route",
  async handle({ engine, request }, { key = "" }): Promise<Response> {
    const { pathname, search } = new URL(request.url);
    const received = await engine.receiver.receive(key, async () => ({
      url: engine.publicUrl + pathname + search,
      method: request.method,
      headers: withoutBlockedHeaders(request.headers),
      body: await readRequestBody(request, LIMITS.receiveBytes),
    }));
    if ("stored" in received) return Response.json(received);

    const { status, body } = received.response;
    const headers = new Headers(withoutBlockedHeaders(received.response.headers));
    // The plugin wrote this response, but it comes from the app's origin. These two lines keep it from running scripts
    // there, or from widening the scope of a service worker.
    headers.set("content-security-policy", "sandbox; default-src 'none'");
    headers.delete("service-worker-allowed");
    return new Response(body.length ? Buffer.from(body) : null, { status, headers });
  },
};
