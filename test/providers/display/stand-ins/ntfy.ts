import { standIn } from "./service";

const TOKEN = "tk_s3cretT0ken";
const LOGINS = [`Bearer ${TOKEN}`, `Basic ${btoa("ada:open sesame")}`];

export function refusal(code, error) {
  const status = Math.floor(code / 100);
  return { status, body: { code, http: status, error } };
}

/** Imitates an older ntfy server that requires a login, and limits the whole JSON request to 4,096 bytes. */
export async function startNtfy() {
  const ntfy = await standIn(({ topic, title, message }, { url, headers, bytes }) => {
    if (url.pathname !== "/") return refusal(40401, "page not found");
    if (bytes > 4096 || Buffer.byteLength(title) > 1024) return refusal(41303, "JSON body too large");
    if (!/^[\w-]{1,64}$/.test(topic)) return refusal(40009, "invalid request: topic invalid");
    if (!LOGINS.includes(headers.authorization)) return refusal(40301, "forbidden");
    if (!(title + message).isWellFormed()) return refusal(40011, "invalid message: message must be UTF-8 encoded");
    return { status: 200, body: { id: "1", event: "message", topic, title, message } };
  });
  return { ...ntfy, config: { server: ntfy.url, topic: "harbour-s3cret", token: TOKEN } };
}
