import { serve } from "../../../support/site";

/**
 * Starts a fake JSON service on loopback. `respond(message, request)` returns each response as
 * `{ status, body?, headers? }`. `messages` lists the messages that the service accepted. A test can push responses
 * onto `refusals`, which are sent first.
 */
export async function standIn(respond) {
  const [messages, refusals] = [[], []];
  const site = await serve(({ method, url, headers }, response, raw) => {
    const message = method === "POST" && headers["content-type"] === "application/json" && JSON.parse(raw);
    const request = { url: new URL(url, site.url), headers, bytes: raw.length };
    const refusal = refusals.shift();
    const { status, body = "", headers: extra } = refusal ?? (message ? respond(message, request) : { status: 400 });
    if (!refusal && status < 300) messages.push(message);
    response.writeHead(status, extra).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  return { ...site, messages, refusals };
}

export function isText(text, maxLength) {
  return typeof text === "string" && text.trim() !== "" && text.length <= maxLength && text.isWellFormed();
}
