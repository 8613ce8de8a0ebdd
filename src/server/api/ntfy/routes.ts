// ntfy's publishing protocol, so that whatever sends to ntfy can send here by changing the server's address.
import { randomBytes } from "node:crypto";
import { idleProvider, postItems } from "../../engine/providers";
import type { Context } from "../context";
import { appErrorOf } from "../failure";
import { readBytes } from "../read-request";
import type { Route } from "../route";
import { NtfyError, ntfyErrorOf, ntfyFailureResponse } from "./failure";
import { itemOf, receiptOf } from "./item";
import { readJsonMessage, readPlainMessage } from "./message";

const MAX_BYTES = 1024 * 1024;

/** Never the login cookie: a GET publishes, and any page can cause one. */
function tokenIn({ url, headers }: Request): string | undefined {
  const inQuery = Buffer.from(new URL(url).searchParams.get("auth") ?? "", "base64url").toString();
  const [, scheme = "", value] = /^(Bearer|Basic)\s+(\S+)/i.exec(inQuery || (headers.get("authorization") ?? "")) ?? [];
  return value && /basic/i.test(scheme)
    ? Buffer.from(value, "base64")
        .toString()
        .replace(/^[^:]*:/, "")
    : value;
}

async function publish({ engine, auth, request }: Context, topic?: string): Promise<Response> {
  if (!auth.identifyToken(tokenIn(request)))
    throw new NtfyError(40101, "Send an API token, as a bearer token or as the password.");
  const body = await readBytes(request, MAX_BYTES);
  const message = topic === undefined ? readJsonMessage(body) : readPlainMessage(request, { topic, body });

  // As on ntfy, a topic exists as soon as something is sent to it.
  const fresh = idleProvider({ plugin: "manual", name: message.topic, config: { topic: message.topic } });
  const providerId = await engine.store.write.findOrCreateProvider(fresh);
  const id = randomBytes(6).toString("hex");
  await postItems(engine, { id: providerId, items: [itemOf(id, message)], events: true });
  return Response.json(receiptOf(id, message, engine.clock.now()));
}

const handle: Route["handle"] = (context, { topic }) =>
  publish(context, topic).catch((error) =>
    ntfyFailureResponse(error instanceof NtfyError ? error : ntfyErrorOf(appErrorOf(error, context.engine.log))),
  );

export const ntfyRoutes: Route[] = [
  ...(["PUT", "POST"] as const).flatMap((method) => ["/ntfy", "/ntfy/{topic}"].map((path) => ({ method, path }))),
  ...["publish", "send", "trigger"].map((verb) => ({ method: "GET" as const, path: `/ntfy/{topic}/${verb}` })),
].map((route) => ({ ...route, access: "own", handle }));
