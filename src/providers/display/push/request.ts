import { type Alert, z } from "information-aggregator/core";
import { generateRequestDetails } from "web-push";
import { notificationText } from "../../shared/notification";
import type { Post } from "../../shared/post";
import { vapidSubject } from "./subject";

/** RFC 8291 leaves room for 3,993 bytes, but what Mozilla relays to phones must be smaller still. */
const PAYLOAD_BYTES = 2700;
const KEPT_SECONDS = 28 * 24 * 3600;

const subscriptionShape = z.object({ endpoint: z.url(), keys: z.object({ p256dh: z.string(), auth: z.string() }) });
const vapidShape = z.object({ publicKey: z.string(), privateKey: z.string() });

/** `subscription` and `vapid` are JSON text. */
type Device = { subscription: string; vapid: string; publicUrl: string };

function payloadOf(alert: Alert, tag: string): string {
  const fields = { url: alert.appUrl, tag };
  const room = PAYLOAD_BYTES - Buffer.byteLength(JSON.stringify({ title: "", body: "", ...fields }));
  return JSON.stringify({ ...notificationText(alert, room), ...fields });
}

/** The alert, encrypted for the device and signed for its push service. */
export function pushRequest(alert: Alert, tag: string, { subscription, vapid, publicUrl }: Device): Post {
  const payload = payloadOf(alert, tag);
  const subject = vapidSubject(publicUrl);
  try {
    const { endpoint, headers, body } = generateRequestDetails(
      subscriptionShape.parse(JSON.parse(subscription)),
      payload,
      {
        vapidDetails: { subject, ...vapidShape.parse(JSON.parse(vapid)) },
        contentEncoding: "aes128gcm",
        TTL: KEPT_SECONDS,
        // A phone that is dozing holds back anything less urgent until it next wakes.
        urgency: "high",
      },
    );
    return { url: endpoint, headers: Object.fromEntries(new Headers(headers)), body: new Uint8Array(body) };
  } catch {
    // The cause is left out, since it may quote a part of a key.
    throw new Error("This device's keys are damaged. Enable notifications on it again, in Settings.");
  }
}
