import { CLIENT_HEADER } from "../../auth/request";
import { LIMITS } from "../../model/limits";
import { readBytes } from "../read-request";
import type { Route } from "../route";

// The owner's browser may call this address too, and a plugin must never see or set the login.
const WITHHELD = ["cookie", "set-cookie", "content-length", "transfer-encoding", "connection", CLIENT_HEADER];

function passable(headers: Iterable<[string, string]>): [string, string][] {
  return [...headers].filter(([name]) => !WITHHELD.includes(name));
}

export const receiveRoute: Route = {
  method: "ANY",
  path: "/receive/{key}",
  access: "own",
  async handle({ engine, request }, { key = "" }): Promise<Response> {
    const { pathname, search } = new URL(request.url);
    const received = await engine.receiver.receive(key, async () => ({
      url: engine.publicUrl + pathname + search,
      method: request.method,
      headers: passable(request.headers),
      body: await readBytes(request, LIMITS.receiveBytes),
    }));
    if ("stored" in received) return Response.json(received);

    const { status, body } = received.response;
    const headers = new Headers(passable(received.response.headers));
    // The answer comes from the app's own origin, so as a page it must have no powers there.
    headers.set("content-security-policy", "sandbox; default-src 'none'");
    headers.delete("service-worker-allowed");
    return new Response(body.length ? Buffer.from(body) : null, { status, headers });
  },
};
