import { serve } from "../../../support/site";

/**
 * A JSON service on loopback. `judge(message, request)` gives its answer, as `{ status, body?, headers? }`, and
 * `messages` has those that it accepted. `refusals` holds answers to give first.
 */
export async function standIn(judge) {
  const [messages, refusals] = [[], []];
  const site = await serve(({ method, url, headers }, response, raw) => {
    const message = method === "POST" && headers["content-type"] === "application/json" && JSON.parse(raw);
    const request = { url: new URL(url, site.url), headers, bytes: raw.length };
    const refusal = refusals.shift();
    const { status, body = "", headers: extra } = refusal ?? (message ? judge(message, request) : { status: 400 });
    if (!refusal && status < 300) messages.push(message);
    response.writeHead(status, extra).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  return { ...site, messages, refusals };
}

export function isText(text, maxLength) {
  return typeof text === "string" && text.trim() !== "" && text.length <= maxLength && text.isWellFormed();
}
