// ntfy's publishing protocol, so that whatever sends to ntfy can send here by changing the server's address.

import { randomBytes } from "node:crypto";
import { type Caller, checkScope } from "../../auth/caller";
import type { Engine } from "../../engine";
import { postItems } from "../../engine/posting";
import { manualProviderFields } from "../../engine/providers";
import { withWarnings } from "../../model/warnings";
import { type Context, tokenCaller } from "../context";
import { appErrorOf } from "../failure";
import { readBytes } from "../read-request";
import type { Route } from "../route";
import { NtfyError, ntfyErrorOf, ntfyFailureResponse } from "./failure";
import { itemOf, receiptOf } from "./item";
import { readJsonMessage, readPlainMessage } from "./message";
import { publishingWarnings } from "./warnings";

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

async function providerOf({ store }: Engine, caller: Caller, topic: string): Promise<number> {
  if (caller.scope !== "publish" || !caller.providerId) {
    // As on ntfy, a topic exists as soon as something is sent to it.
    return store.write.findOrCreateProvider(manualProviderFields({ plugin: "manual", name: topic, config: { topic } }));
  }
  const { id, config } = await store.read.provider(caller.providerId);
  if (config.topic === topic) return id;
  const has = config.topic ? `has the topic ${config.topic}` : "has no ntfy topic yet";
  throw new NtfyError(40301, `This token may only publish to provider ${id}, which ${has}.`);
}

async function publish(context: Context, topic?: string): Promise<Response> {
  const { engine, request } = context;
  const caller = await tokenCaller(context, tokenIn(request));
  if (!caller) throw new NtfyError(40101, "Send an API token, as a bearer token or as the password.");
  if (caller.scope !== "publish") checkScope(caller, "all");
  const body = await readBytes(request, MAX_BYTES);
  const message = topic === undefined ? readJsonMessage(body) : readPlainMessage(request, { topic, body });
  const providerId = await providerOf(engine, caller, message.topic);
  const id = randomBytes(6).toString("hex");
  await postItems(engine, { id: providerId, items: [itemOf(id, message)], areEvents: true });
  const warnings = publishingWarnings(request, message, topic === undefined ? body : undefined);
  return Response.json(withWarnings(receiptOf(id, message, engine.clock.now()), warnings));
}

const handle: Route["handle"] = (context, { topic }) =>
  publish(context, topic).catch((error) =>
    ntfyFailureResponse(error instanceof NtfyError ? error : ntfyErrorOf(appErrorOf(error, context.engine.log))),
  );

export const ntfyRoutes: Route[] = [
  ...(["PUT", "POST"] as const).flatMap((method) => ["/ntfy", "/ntfy/{topic}"].map((path) => ({ method, path }))),
  ...["publish", "send", "trigger"].map((verb) => ({ method: "GET" as const, path: `/ntfy/{topic}/${verb}` })),
].map((route) => ({ ...route, access: "token", handle }));
