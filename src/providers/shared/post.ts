import { type DisplayContext, responseError } from "information-aggregator/core";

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
