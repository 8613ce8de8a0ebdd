import { type DisplayContext, responseError } from "information-aggregator/core";
import { quoted } from "./service";

export type Post = { url: string | URL; body: string | Uint8Array<ArrayBuffer>; headers?: Record<string, string> };

/** Posts JSON, unless `headers` say otherwise. A redirect fails: followed, it could become a GET that answers 200. */
export async function post({ url, body, headers }: Post, { fetch }: Pick<DisplayContext, "fetch">): Promise<Response> {
  const response = await fetch(url, {
    method: "POST",
    redirect: "manual",
    headers: { "content-type": "application/json", ...headers },
    body,
  });
  if (response.status >= 300 && response.status < 400)
    throw responseError(response, "A redirect is not followed. Check the address, or enter the one that it leads to.");
  return response;
}

/**
 * Throws unless a successful answer can be the service's own. A wrong URL, or a proxy's login page, answers 200 with
 * a web page, and Slack's Web API answers 200 with `"ok": false`. In both cases nothing was posted.
 */
export async function expectAccepted(response: Response, service: string): Promise<void> {
  const text = await response.text();
  if (/^\s*<(!doctype|html|head|body)\b/i.test(text))
    throw responseError(response, `That was a web page, not an answer from ${service}. Check the address.`);
  if (/^\s*\{\s*"(ok|success)"\s*:\s*false\b/.test(text))
    throw responseError(response, `The message was not accepted. Check the address. ${quoted(text)}`);
}
