// Written from RFC 8030, 8188, 8291 and 8292 with only Node's crypto, so that it cannot share a bug with web-push.
import { createDecipheriv, createECDH, createPublicKey, hkdfSync, randomBytes, randomUUID, verify } from "node:crypto";
import { serve } from "./site";

const MAX_BODY_BYTES = 4096;
const DAY_SECONDS = 24 * 3600;

const decode = (text) => Buffer.from(text, "base64url");

function requireThat(condition, status, reason) {
  if (!condition) throw Object.assign(new Error(reason), { status });
}

function checkVapid(authorization, { audience, serverKey }) {
  const [, header, payload, signature, key] = /^vapid t=(.+)\.(.+)\.(.+), ?k=(.+)$/.exec(authorization ?? "") ?? [];
  requireThat(key, 401, "BadAuthorizationHeader");
  requireThat(!serverKey || key === serverKey, 403, "VapidPkHashMismatch");
  const [x, y] = [1, 33].map((start) => decode(key).toString("base64url", start, start + 32));
  const publicKey = createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
  const signed = Buffer.from(`${header}.${payload}`);
  const claims = JSON.parse(decode(payload));
  const lifetime = claims.exp - Date.now() / 1000;
  const isValid =
    JSON.parse(decode(header)).alg === "ES256" &&
    verify("sha256", signed, { key: publicKey, dsaEncoding: "ieee-p1363" }, decode(signature)) &&
    claims.aud === audience &&
    lifetime > 0 &&
    lifetime <= DAY_SECONDS &&
    /^(mailto:.+@|https:\/\/)(?!localhost)[^.]+\./.test(claims.sub);
  requireThat(isValid, 403, "BadJwtToken");
  return claims;
}

function decrypt(body, { curve, auth }) {
  const derive = (secret, salt, info, length) => Buffer.from(hkdfSync("sha256", secret, salt, info, length));
  const salt = body.subarray(0, 16);
  const senderKey = body.subarray(21, 21 + body[20]);
  const record = body.subarray(21 + senderKey.length);
  requireThat(record.length <= body.readUInt32BE(16), 400, "More than one record");

  const info = Buffer.concat([Buffer.from("WebPush: info\0"), curve.getPublicKey(), senderKey]);
  const material = derive(curve.computeSecret(senderKey), auth, info, 32);
  const key = derive(material, salt, "Content-Encoding: aes128gcm\0", 16);
  const cipher = createDecipheriv("aes-128-gcm", key, derive(material, salt, "Content-Encoding: nonce\0", 12));
  cipher.setAuthTag(record.subarray(-16));
  const padded = Buffer.concat([cipher.update(record.subarray(0, -16)), cipher.final()]);
  const end = padded.findLastIndex((byte) => byte !== 0);
  requireThat(padded[end] === 2, 400, "No delimiter ends the record");
  return new TextDecoder("utf-8", { fatal: true }).decode(padded.subarray(0, end));
}

/**
 * Starts a Web Push service on loopback, which also plays the part of the subscribed browsers.
 *
 * - `subscribe(serverKey?)` returns a subscription, as a browser would.
 * - `messages` lists the accepted messages, as `{ endpoint, text, payload, claims, headers }`. `text` is what a service
 *   worker would receive, and `payload` is that text parsed as JSON.
 * - `refusals` is a queue of responses, `{ status, headers? }`, to send instead of 201. An undefined entry lets one
 *   request through.
 */
export async function startPushService() {
  const devices = new Map();
  const [messages, refusals] = [[], []];

  const site = await serve(({ method, url, headers }, response, body) => {
    const endpoint = site.url + url;
    const device = devices.get(endpoint);
    const refusal = refusals.shift();
    if (refusal) return response.writeHead(refusal.status, refusal.headers).end();
    try {
      requireThat(device, 404, "BadPath");
      requireThat(!device.ended, 410, "Unregistered");
      requireThat(method === "POST", 405, "MethodNotAllowed");
      requireThat(/^\d+$/.test(headers.ttl), 400, "BadTtl");
      requireThat(headers["content-encoding"] === "aes128gcm", 400, "BadWebPushRequest");
      requireThat(body.length <= MAX_BODY_BYTES, 413, "PayloadTooLarge");
      const claims = checkVapid(headers.authorization, { audience: site.url, serverKey: device.serverKey });
      const text = decrypt(body, device);
      messages.push({ endpoint, text, payload: JSON.parse(text), claims, headers });
      response.writeHead(201, { location: `${site.url}/messages/${messages.length}` }).end();
    } catch (error) {
      response.writeHead(error.status ?? 400).end(JSON.stringify({ reason: error.message }));
    }
  });

  return {
    ...site,
    messages,
    refusals,
    subscribe(serverKey = undefined) {
      const [endpoint, curve, auth] = [`${site.url}/push/${randomUUID()}`, createECDH("prime256v1"), randomBytes(16)];
      const keys = { p256dh: curve.generateKeys("base64url"), auth: auth.toString("base64url") };
      devices.set(endpoint, { curve, auth, serverKey });
      return { endpoint, expirationTime: null, keys };
    },
    unsubscribe({ endpoint }) {
      devices.get(endpoint).ended = true;
    },
  };
}
