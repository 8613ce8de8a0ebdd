import {
  type DisplayContext,
  defineDisplay,
  type FieldHints,
  PermanentError,
  RetryLater,
  responseError,
  secret,
  z,
} from "information-aggregator/core";
import { type ChatLink, type ChatSection, chatMessage } from "../shared/alert-messages";
import { serviceUrlSetting } from "../shared/common-settings";
import { endpoint, post, quoteService, tryReadJson } from "../shared/http";
import { escapeHtml } from "../shared/text";

/** Telegram's descriptions of a problem with the message itself, which no retry can fix. */
const MESSAGE_REJECTED = /can't parse entities|(message|text) is too long|text is empty|ENTITIES_TOO_LONG/i;

const ADVICE: [RegExp, string][] = [
  [/^(Unauthorized|Not Found)/, "The bot token is wrong, or was revoked."],
  [
    /chat not found/i,
    "It knows no such chat. Check the chat's id, and first send the bot a message or add it to the chat.",
  ],
  [
    /blocked|kicked|not a member|rights/i,
    "The bot may not post in that chat. Unblock it, or add it with permission to post.",
  ],
];

const settings = z.object({
  token: secret()
    .trim()
    .regex(/^\d+:[\w-]+$/, "must be a bot's token: digits, a colon, then letters and digits")
    .meta({
      title: "Bot token",
      description: "@BotFather gives you a token when you create a bot.",
    } satisfies FieldHints),
  chatId: z
    .string()
    .trim()
    .regex(/^(-?\d+|@\w+)$/, "must be a number, or a public channel's @name")
    .meta({
      title: "Chat",
      description: "The chat's id, or a public channel's @name. First send the bot a message, or add it to the chat.",
      placeholder: "-1001234567890",
    } satisfies FieldHints),
  server: serviceUrlSetting()
    .default("https://api.telegram.org")
    .meta({
      title: "Server",
      description: "Change this only if you run your own Bot API server.",
      advanced: true,
    } satisfies FieldHints),
});

const resultSchema = z.object({
  ok: z.boolean(),
  description: z.string().optional(),
  parameters: z.object({ retry_after: z.number(), migrate_to_chat_id: z.number() }).partial().optional(),
});

/** `result` is missing if the response did not come from a Bot API server. */
type Outcome = { response: Response; result?: z.output<typeof resultSchema> };

/**
 * Escapes collected text. Telegram detects @mentions, /commands and #tags even in plain text, so an invisible word
 * joiner is inserted after each of those signs.
 */
function escapeText(text: string): string {
  return escapeHtml(text.replace(/@(?=\w)|(?<![\p{L}\p{N}_/])[/#](?=[\p{L}\p{N}_])/gu, "$&\u2060"));
}

function linkHtml({ text, url }: ChatLink): string {
  return `<a href="${escapeHtml(url)}">${escapeText(text)}</a>`;
}

function sectionHtml({ heading, excerpt, listed, footer }: ChatSection): string {
  const lines = [
    `<b>${linkHtml(heading)}</b>`,
    excerpt && escapeText(excerpt),
    ...listed.map((link) => `• ${linkHtml(link)}`),
    footer && `<i>${escapeText(footer)}</i>`,
  ];
  return lines.filter(Boolean).join("\n");
}

/**
 * Returns the message as HTML. It always fits Telegram's limit of 4,096 characters: tags and URLs do not count, the
 * texts have under 2,300 characters, and the word joiners add at most half as many again.
 */
function messageHtml(sections: ChatSection[]): string {
  return sections.map(sectionHtml).join("\n\n");
}

async function send(text: string, context: DisplayContext<z.output<typeof settings>>): Promise<Outcome> {
  const { server, token, chatId } = context.config;
  const url = endpoint(server, `/bot${token}/sendMessage`);
  const message = { chat_id: chatId, text, parse_mode: "HTML", link_preview_options: { is_disabled: true } };
  const response = await post({ url, body: JSON.stringify(message) }, context);
  return { response, result: await tryReadJson(response, resultSchema) };
}

function errorFrom({ response, result }: Outcome): Error {
  if (!result) {
    return responseError(response, response.ok ? "It is not a Bot API server. Check the server." : undefined);
  }
  const { description = "", parameters } = result;
  const advice = ADVICE.find(([pattern]) => pattern.test(description))?.[1];
  const error = responseError(response, advice ?? quoteService(description));
  if (parameters?.retry_after !== undefined) {
    return new RetryLater({ seconds: parameters.retry_after, message: error.message });
  }
  return MESSAGE_REJECTED.test(description) ? new PermanentError(error.message) : error;
}

export default defineDisplay({
  id: "telegram",
  name: "Telegram",
  version: "1.0.0",
  description: "Sends new items to a Telegram chat, group or channel, through a bot of yours.",
  alerts: true,
  summarises: true,
  config: settings,
  async onItems(items, context) {
    const text = messageHtml(chatMessage(items, context));
    let outcome = await send(text, context);
    // A group gets a new id when it becomes a supergroup. Save the new id, and send the message there.
    const movedTo = outcome.result?.parameters?.migrate_to_chat_id;
    if (movedTo) {
      await context.updateConfig({ chatId: String(movedTo) });
      outcome = await send(text, context);
    }
    if (!outcome.result?.ok) throw errorFrom(outcome);
  },
});
