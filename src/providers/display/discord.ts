import {
  defineDisplay,
  type FieldHints,
  PermanentError,
  RetryLater,
  responseError,
  z,
} from "information-aggregator/core";
import { type ChatLink, type ChatSection, chatMessage } from "../shared/alert-messages";
import { secretUrlSetting } from "../shared/common-settings";
import { expectAccepted, post, quoteService, tryReadJson } from "../shared/http";
import { truncate } from "../shared/text";

// Discord's limits for an embed's title and description, and our own for one headline in a summary.
const TITLE_LENGTH = 256;
const DESCRIPTION_LENGTH = 4096;
const LINE_LENGTH = 160;

/**
 * Discord's error codes for a message that was blocked by a server's moderation rules, or because of a harmful link.
 */
const BLOCKED_CODES = new Set([200000, 200001, 240000]);

const ADVICE_BY_CODE: Record<number, string> = {
  10015: "The webhook was deleted. Enter a new URL.",
  50027: "The webhook's token is wrong. Copy its URL again.",
  220001: "A forum channel needs a thread: add ?thread_id=… to the URL.",
};

const errorSchema = z
  .object({
    code: z.number(),
    message: z.string(),
    retry_after: z.number(),
    // Discord reports an invalid embed in either of these two fields.
    embeds: z.unknown(),
    errors: z.object({ embeds: z.unknown().optional() }),
  })
  .partial();

type Embed = { title: string; url?: string; description?: string; footer?: { text: string } };

/**
 * Escapes markup and mentions. It escapes as little as possible, because a phone's notification may show backslashes.
 */
function escapeMarkdown(line: string): string {
  return line
    .replace(/[\\*_~`|<[\]]|:(?=\S)|^[#>+-]/g, "\\$&")
    .replace(/^(\d+)\.(?= )/, "$1\\.")
    .replace(/@(?=everyone|here)/g, "@\u2060");
}

/** Escapes a line, after shortening it so that the escaped form fits `limit`. */
function escapeToFit(line: string, limit: number): string {
  return escapeMarkdown(truncate(line, limit, (text) => escapeMarkdown(text).length));
}

/** Whether Discord accepts a link. It rejects the whole message if one link goes to a host such as `localhost`. */
function isLinkable(url: string): boolean {
  return /^[a-z\d-]+(\.[a-z\d-]+)+$/.test(new URL(url).hostname);
}

/**
 * Formats a summary's items as a list. Each headline is followed by a separate "open" link, so that collected text can
 * never disguise where a link goes. A link is left out if the description has no room for it.
 */
function formatList(listed: ChatLink[]): string {
  let roomForLinks = DESCRIPTION_LENGTH - listed.length * (LINE_LENGTH + "• \n".length);
  const lines = listed.map(({ text, url }) => {
    const line = `• ${escapeToFit(text, LINE_LENGTH)}`;
    const target = url.replace(/[()\\]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
    const link = ` · [open](${target})`;
    if (!isLinkable(url) || link.length > roomForLinks) return line;
    roomForLinks -= link.length;
    return line + link;
  });
  return lines.join("\n");
}

function toEmbeds(sections: ChatSection[]): Embed[] {
  return sections.map(({ heading, excerpt, listed, footer }, index) => {
    // If several embeds have the same URL, Discord shows only the first. So the others are sent without it.
    const isFirst = sections.findIndex((other) => other.heading.url === heading.url) === index;
    const description = excerpt ? escapeMarkdown(excerpt) : formatList(listed);
    return {
      title: escapeToFit(heading.text, TITLE_LENGTH),
      url: isFirst && isLinkable(heading.url) ? heading.url : undefined,
      description: description || undefined,
      // Discord does not parse markup in a footer, so it needs no escaping.
      footer: footer ? { text: footer } : undefined,
    };
  });
}

async function errorFrom(response: Response): Promise<Error> {
  const body = await tryReadJson(response, errorSchema);
  const { code = 0, message, retry_after: seconds, embeds, errors } = body ?? {};
  const error = responseError(response, ADVICE_BY_CODE[code] ?? quoteService(message));
  if (seconds !== undefined) return new RetryLater({ seconds, message: error.message });
  const isMessageRejected = embeds || errors?.embeds || BLOCKED_CODES.has(code) || response.status === 413;
  return isMessageRejected ? new PermanentError(error.message) : error;
}

export default defineDisplay({
  id: "discord",
  name: "Discord",
  version: "1.0.0",
  description: "Posts new items to a Discord channel.",
  alerts: true,
  summarises: true,
  config: z.object({
    url: secretUrlSetting().meta({
      title: "Webhook URL",
      description: "In the channel's settings, choose Integrations, then Webhooks, then Copy Webhook URL.",
      placeholder: "https://discord.com/api/webhooks/…",
    } satisfies FieldHints),
  }),
  async onItems(items, context) {
    const url = new URL(context.config.url);
    // Without this parameter, Discord reports success even for a message that it then fails to save.
    url.searchParams.set("wait", "true");
    const embeds = toEmbeds(chatMessage(items, context));
    const body = JSON.stringify({ embeds, allowed_mentions: { parse: [] } });
    const response = await post({ url, body }, context);
    if (!response.ok) throw await errorFrom(response);
    await expectAccepted(response, "Discord");
  },
});
