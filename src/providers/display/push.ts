// Sends Web Push notifications to one browser. The app creates a display from this plugin for each device that the
// owner enables. VAPID is the scheme by which the app signs its requests to the browser's push service.
import {
  type Alert,
  alertsFor,
  defineDisplay,
  type FieldHints,
  responseError,
  secret,
  z,
} from "information-aggregator/core";
import { generateRequestDetails } from "web-push";
import { notificationText } from "../shared/alert-messages";
import { type PostRequest, post, quoteService, tryReadJson } from "../shared/http";

/** RFC 8291 allows 3,993 bytes, but Mozilla's service accepts less than that when it relays a message to a phone. */
const MAX_PAYLOAD_BYTES = 2700;
/** How long the push service keeps a message for a device that is offline. */
const TIME_TO_LIVE_SECONDS = 28 * 24 * 3600;
const PRIVATE_HOST = /^[^.]*$|^[\d.]+$|\.(localhost|local|lan|internal|home\.arpa|invalid|test)$/;
const FALLBACK_SUBJECT = "mailto:information-aggregator@example.com";
const ENABLE_AGAIN = "Enable notifications on it again, in Settings.";

const subscriptionSchema = z.object({ endpoint: z.url(), keys: z.object({ p256dh: z.string(), auth: z.string() }) });
const vapidSchema = z.object({ publicKey: z.string(), privateKey: z.string() });
/** Apple explains an error in `reason`, and Mozilla in `message`. */
const errorSchema = z.object({ reason: z.string(), message: z.string() }).partial();

/** `subscription` and `vapid` are JSON text. */
type Device = { subscription: string; vapid: string; publicUrl: string };

/**
 * Returns the VAPID subject, which is the contact URL that the app gives to push services. It is the app's own URL if
 * that uses https and has a public host, and otherwise a placeholder. Apple responds with 403 BadJwtToken to a subject
 * with a private host, even in a mailto: URL.
 */
function vapidSubject(publicUrl: string): string {
  const { protocol, hostname } = new URL(publicUrl);
  return protocol === "https:" && !PRIVATE_HOST.test(hostname) ? publicUrl : FALLBACK_SUBJECT;
}

/** Returns the JSON from which the app's service worker shows a notification. */
function buildPayload(alert: Alert, tag: string): string {
  const fields = { url: alert.appUrl, tag };
  const textBytes = MAX_PAYLOAD_BYTES - Buffer.byteLength(JSON.stringify({ title: "", body: "", ...fields }));
  return JSON.stringify({ ...notificationText(alert, textBytes), ...fields });
}

/** Returns the request that delivers an alert, encrypted for the device and signed for its push service. */
function buildRequest(alert: Alert, tag: string, device: Device): PostRequest {
  const payload = buildPayload(alert, tag);
  const subject = vapidSubject(device.publicUrl);
  try {
    const subscription = subscriptionSchema.parse(JSON.parse(device.subscription));
    const keys = vapidSchema.parse(JSON.parse(device.vapid));
    const { endpoint, headers, body } = generateRequestDetails(subscription, payload, {
      vapidDetails: { subject, ...keys },
      contentEncoding: "aes128gcm",
      TTL: TIME_TO_LIVE_SECONDS,
      // A phone in power-saving mode delays any less urgent message until it next wakes.
      urgency: "high",
    });
    return { url: endpoint, headers: Object.fromEntries(new Headers(headers)), body: new Uint8Array(body) };
  } catch {
    // The original error is left out, because its message may quote part of a key.
    throw new Error(`This device's keys are damaged. ${ENABLE_AGAIN}`);
  }
}

async function errorFrom(response: Response): Promise<Error> {
  const body = await tryReadJson(response, errorSchema);
  const quote = quoteService(body?.reason ?? body?.message);
  if (response.status !== 401 && response.status !== 403) return responseError(response, quote);
  const advice = "It refused this app's signature. Check the server's clock, or enable the device again in Settings.";
  return responseError(response, [advice, quote].join(" "));
}

export default defineDisplay({
  id: "push",
  name: "Browser push",
  version: "1.0.0",
  description: "A notification on one of your devices, even with every tab closed.",
  alerts: true,
  summarises: true,
  role: "device",
  config: z.object({
    subscription: secret()
      .optional()
      .meta({ title: "Subscription", description: "The browser's PushSubscription, as JSON." } satisfies FieldHints),
    vapid: secret().meta({
      title: "VAPID keys",
      description: "The keys that the browser subscribed with, as JSON.",
    } satisfies FieldHints),
  }),
  async onItems(items, context) {
    const { config, deliveryId, publicUrl } = context;
    const { subscription, vapid } = config;
    // Throwing keeps the batch in the display's backlog, so it is sent if the device is enabled again within
    // three days. After that it is set aside, like any batch that keeps failing.
    if (!subscription) throw new Error(`This device is no longer subscribed. ${ENABLE_AGAIN}`);
    // In a small batch, each item gets its own notification. A retry sends the same tags, so the browser replaces the
    // notifications that it already has instead of showing duplicates.
    for (const [index, alert] of alertsFor(items, context).entries()) {
      const request = buildRequest(alert, `${deliveryId}.${index}`, { subscription, vapid, publicUrl });
      const response = await post(request, context);
      if (response.status === 404 || response.status === 410) {
        await context.updateConfig({ subscription: "" });
        throw new Error(`Its push service says that this device has unsubscribed. ${ENABLE_AGAIN}`);
      }
      if (!response.ok) throw await errorFrom(response);
    }
  },
});
