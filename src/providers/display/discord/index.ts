import {
  defineDisplay,
  type FieldHints,
  PermanentError,
  RetryLater,
  responseError,
  z,
} from "information-aggregator/core";
import { chatMessage } from "../../shared/chat-message";
import { secretAddress } from "../../shared/credentials";
import { expectAccepted, post } from "../../shared/post";
import { answerOf, quoted } from "../../shared/service";
import { embedsOf } from "./embeds";

/** Blocked by the server's moderation rules, or for a harmful link. */
const BLOCKED = new Set([200000, 200001, 240000]);

const ADVICE: Record<number, string> = {
  10015: "The webhook was deleted. Enter a new address.",
  50027: "The webhook's token is wrong. Copy its address again.",
  220001: "A forum channel needs a thread: add ?thread_id=… to the address.",
};

const refusal = z
  .object({
    code: z.number(),
    message: z.string(),
    retry_after: z.number(),
    // A fault in the embeds is reported at either of these places.
    embeds: z.unknown(),
    errors: z.object({ embeds: z.unknown().optional() }),
  })
  .partial();

async function failureOf(response: Response): Promise<Error> {
  const { code = 0, message, retry_after: seconds, embeds, errors } = (await answerOf(response, refusal)) ?? {};
  const error = responseError(response, ADVICE[code] ?? quoted(message));
  if (seconds !== undefined) return new RetryLater({ seconds, message: error.message });
  const isHopeless = embeds || errors?.embeds || BLOCKED.has(code) || response.status === 413;
  return isHopeless ? new PermanentError(error.message) : error;
}

export default defineDisplay({
  id: "discord",
  name: "Discord",
  version: "1.0.0",
  description: "Posts new items to a Discord channel.",
  alerts: true,
  summarises: true,
  config: z.object({
    url: secretAddress().meta({
      title: "Webhook address",
      description: "In the channel's settings: Integrations, Webhooks, Copy Webhook URL.",
      placeholder: "https://discord.com/api/webhooks/…",
    } satisfies FieldHints),
  }),
  async onItems(items, context) {
    const url = new URL(context.config.url);
    // Without it, Discord reports success even for a message that it then fails to save.
    url.searchParams.set("wait", "true");
    const body = JSON.stringify({ embeds: embedsOf(chatMessage(items, context)), allowed_mentions: { parse: [] } });
    const response = await post({ url, body }, context);
    if (!response.ok) throw await failureOf(response);
    await expectAccepted(response, "Discord");
  },
});
