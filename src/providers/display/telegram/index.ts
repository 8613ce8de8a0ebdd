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
import { chatMessage } from "../../shared/chat-message";
import { serviceAddress } from "../../shared/credentials";
import { post } from "../../shared/post";
import { answerOf, endpoint, quoted } from "../../shared/service";
import { htmlOf } from "./html";

const MESSAGE_REFUSED = /can't parse entities|(message|text) is too long|text is empty|ENTITIES_TOO_LONG/i;

const ADVICE: [RegExp, string][] = [
  [/^(Unauthorized|Not Found)/, "The bot token is wrong, or was revoked."],
  [/chat not found/i, "It knows no such chat. Check the chat's id, and write to the bot or add it there first."],
  [/blocked|kicked|not a member|rights/i, "The bot may not post in that chat. Unblock it, or add it with that right."],
];

const settings = z.object({
  token: secret()
    .trim()
    .regex(/^\d+:[\w-]+$/, "must be a bot's token: digits, a colon, then letters and digits")
    .meta({ title: "Bot token", description: "@BotFather gives one for each new bot." } satisfies FieldHints),
  chatId: z
    .string()
    .trim()
    .regex(/^(-?\d+|@\w+)$/, "must be a number, or a public channel's @name")
    .meta({
      title: "Chat",
      description: "The chat's id, or a public channel's @name. Write to the bot, or add it there, first.",
      placeholder: "-1001234567890",
    } satisfies FieldHints),
  server: serviceAddress()
    .default("https://api.telegram.org")
    .meta({ title: "Server", description: "For a Bot API server of your own.", advanced: true } satisfies FieldHints),
});

const answerShape = z.object({
  ok: z.boolean(),
  description: z.string().optional(),
  parameters: z.object({ retry_after: z.number(), migrate_to_chat_id: z.number() }).partial().optional(),
});

type Outcome = { response: Response; answer?: z.output<typeof answerShape> };

async function send(text: string, context: DisplayContext<z.output<typeof settings>>): Promise<Outcome> {
  const { server, token, chatId } = context.config;
  const url = endpoint(server, `/bot${token}/sendMessage`);
  const message = { chat_id: chatId, text, parse_mode: "HTML", link_preview_options: { is_disabled: true } };
  const response = await post({ url, body: JSON.stringify(message) }, context);
  return { response, answer: await answerOf(response, answerShape) };
}

function failureOf({ response, answer }: Outcome): Error {
  if (!answer)
    return responseError(response, response.ok ? "It is not a Bot API server. Check the server." : undefined);
  const { description = "", parameters } = answer;
  const error = responseError(response, ADVICE.find(([words]) => words.test(description))?.[1] ?? quoted(description));
  if (parameters?.retry_after !== undefined)
    return new RetryLater({ seconds: parameters.retry_after, message: error.message });
  return MESSAGE_REFUSED.test(description) ? new PermanentError(error.message) : error;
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
    const text = htmlOf(chatMessage(items, context));
    let outcome = await send(text, context);
    // A group gets a new id when it becomes a supergroup.
    const movedTo = outcome.answer?.parameters?.migrate_to_chat_id;
    if (movedTo) {
      await context.updateConfig({ chatId: String(movedTo) });
      outcome = await send(text, context);
    }
    if (!outcome.answer?.ok) throw failureOf(outcome);
  },
});
