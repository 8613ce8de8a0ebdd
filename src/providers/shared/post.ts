import { type DisplayContext, responseError, secret, type z } from "information-aggregator/core";
import { cutLine } from "./cut";

export type Post = { url: string | URL; body: string | Uint8Array<ArrayBuffer>; headers?: Record<string, string> };

/** A setting for an address that is all that anyone needs to post there. */
export function secretAddress(): z.ZodString {
  return secret()
    .trim()
    .refine((address) => /^https?:\/\/[^/]/i.test(address) && URL.canParse(address), {
      error: "must be a full address that starts with https:// or http://",
    });
}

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

/** The answer's JSON if it has the expected shape. A proxy in the way may answer with anything. */
export async function answerOf<Shape extends z.ZodType>(
  response: Response,
  shape: Shape,
): Promise<z.output<Shape> | undefined> {
  return shape.safeParse(await response.json().catch(() => undefined)).data;
}

/** A service's own words, fit to stand in an error. */
export function quoted(words: string | undefined): string | undefined {
  return words ? `It said "${cutLine(words, 200)}".` : undefined;
}
