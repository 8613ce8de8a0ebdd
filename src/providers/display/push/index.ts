import { alertsFor, defineDisplay, type FieldHints, responseError, secret, z } from "information-aggregator/core";
import { post } from "../../shared/post";
import { answerOf, quoted } from "../../shared/service";
import { pushRequest } from "./request";

const ENABLE_AGAIN = "Enable notifications on it again, in Settings.";

/** Apple gives a `reason`, and Mozilla a `message`. */
const refusal = z.object({ reason: z.string(), message: z.string() }).partial();

async function failureOf(response: Response): Promise<Error> {
  const answer = await answerOf(response, refusal);
  const words = quoted(answer?.reason ?? answer?.message);
  if (response.status !== 401 && response.status !== 403) return responseError(response, words);
  const advice = "It refused this app's signature. Check the server's clock, or enable the device again in Settings.";
  return responseError(response, [advice, words].join(" "));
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
    // Failing keeps the batch in the backlog, so it is sent once the device is enabled again.
    if (!subscription) throw new Error(`This device is no longer subscribed. ${ENABLE_AGAIN}`);
    // Each item of a few gets a notification that opens it. One that a retry repeats replaces itself, by its tag.
    for (const [index, alert] of alertsFor(items, context).entries()) {
      const request = pushRequest(alert, `${deliveryId}.${index}`, { subscription, vapid, publicUrl });
      const response = await post(request, context);
      if (response.status === 404 || response.status === 410) {
        await context.updateConfig({ subscription: "" });
        throw new Error(`Its push service says that this device has unsubscribed. ${ENABLE_AGAIN}`);
      }
      if (!response.ok) throw await failureOf(response);
    }
  },
});
