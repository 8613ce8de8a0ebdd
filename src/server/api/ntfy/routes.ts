// The publishing routes of ntfy's protocol. Any program that sends to ntfy can send here, by changing the server's URL.
import { randomBytes } from "node:crypto";
import { type Caller, checkScope } from "../../auth/caller";
import type { Engine } from "../../engine";
import { postItems } from "../../engine/posting";
import { manualProviderFields } from "../../engine/providers";
import type { Logger } from "../../log";
import { withWarnings } from "../../model/warnings";
import { identifyByToken, type RequestContext } from "../context";
import { ERROR_STATUSES, toAppError } from "../failure";
import { readRequestBody } from "../read-request";
import type { HttpMethod, Route } from "../route";
import { attachmentOf, itemOf, NtfyError, type NtfyMessage, readJsonMessage, readPlainMessage } from "./message";
import { publishingWarnings } from "./warnings";

const MAX_BODY_BYTES = 1024 * 1024;

/**
 * Returns the API token, which is sent as a bearer token or as the password of Basic authentication. The query
 * parameter `auth` can stand in for the Authorization header, and holds the header's value in base64url.
 *
 * The login cookie is never accepted, because a GET request can publish, and any web page can cause a GET request.
 */
function tokenIn({ url, headers }: Request): string | undefined {
  const inQuery = Buffer.from(new URL(url).searchParams.get("auth") ?? "", "base64url").toString();
  const authorization = inQuery || (headers.get("authorization") ?? "");
  const [, scheme = "", credentials] = /^(Bearer|Basic)\s+(\S+)/i.exec(authorization) ?? [];
  if (!credentials || !/basic/i.test(scheme)) return credentials;
  const userAndPassword = Buffer.from(credentials, "base64").toString();
  return userAndPassword.replace(/^[^:]*:/, "");
}

/** Returns the id of the provider that stores a topic's messages. Throws if the caller may not publish to the topic. */
async function providerForTopic({ store }: Engine, caller: Caller, topic: string): Promise<number> {
  if (caller.scope !== "publish" || !caller.providerId) {
    // As on ntfy, a topic is created by the first message that is sent to it.
    return store.write.findOrCreateProvider(manualProviderFields({ plugin: "manual", name: topic, config: { topic } }));
  }
  const { id, config } = await store.read.provider(caller.providerId);
  if (config.topic === topic) return id;
  const mismatch = config.topic ? `has the topic ${config.topic}` : "has no ntfy topic yet";
  throw new NtfyError(40301, `This token may only publish to provider ${id}, which ${mismatch}.`);
}

/** Returns the body of ntfy's response to a publisher, which repeats the message as the server understood it. */
function receiptOf(id: string, { markdown, attach, filename, ...message }: NtfyMessage, now: Date): object {
  const { title: name, type } = attach ? attachmentOf(attach, filename) : {};
  return {
    id,
    time: Math.floor(now.getTime() / 1000),
    event: "message",
    ...message,
    attachment: attach && { name: name ?? "attachment", type, url: attach },
    content_type: markdown ? "text/markdown" : undefined,
  };
}

/** Stores one message. If the path has no `topic`, the body is JSON and names the topic itself. */
async function publish(context: RequestContext, topic?: string): Promise<Response> {
  const { engine, request } = context;
  const caller = await identifyByToken(context, tokenIn(request));
  if (!caller) throw new NtfyError(40101, "Send an API token, as a bearer token or as the password.");
  // A token with the scope `publish` is checked later, once the topic is known.
  if (caller.scope !== "publish") checkScope(caller, "all");

  const body = await readRequestBody(request, MAX_BODY_BYTES);
  const isJson = topic === undefined;
  const message = isJson ? readJsonMessage(body) : readPlainMessage(request, { topic, body });
  const providerId = await providerForTopic(engine, caller, message.topic);
  const id = randomBytes(6).toString("hex");
  await postItems(engine, { id: providerId, items: [itemOf(id, message)], areEvents: true });

  const warnings = publishingWarnings(request, message, isJson ? body : undefined);
  return Response.json(withWarnings(receiptOf(id, message, engine.clock.now()), warnings));
}

function toNtfyError(thrown: unknown, log: Logger): NtfyError {
  if (thrown instanceof NtfyError) return thrown;
  const { code, message } = toAppError(thrown, log);
  // An oversized body has an ntfy code of its own. Any other error gets its HTTP status followed by 01, such as 40301.
  const ntfyCode = code === "too-large" ? 41303 : ERROR_STATUSES[code].http * 100 + 1;
  return new NtfyError(ntfyCode, message);
}

function errorResponse({ code, message }: NtfyError): Response {
  const http = Math.floor(code / 100);
  return Response.json({ code, http, error: message, message }, { status: http });
}

function publishRoute(method: HttpMethod, path: string): Route {
  return {
    method,
    path,
    access: "protocol-token",
    handle: (context, { topic }) =>
      publish(context, topic).catch((error) => errorResponse(toNtfyError(error, context.engine.log))),
  };
}

export const ntfyRoutes: Route[] = [
  publishRoute("PUT", "/ntfy"),
  publishRoute("PUT", "/ntfy/{topic}"),
  publishRoute("POST", "/ntfy"),
  publishRoute("POST", "/ntfy/{topic}"),
  publishRoute("GET", "/ntfy/{topic}/publish"),
  publishRoute("GET", "/ntfy/{topic}/send"),
  publishRoute("GET", "/ntfy/{topic}/trigger"),
];
