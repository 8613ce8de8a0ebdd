import { isText, standIn } from "./service";

const [TOKEN, CHAT] = ["123456:s3cret-T0ken", "-1001234567890"];
const TAG = /<\/?[bi]>|<a href="[^"<>]*">|<\/a>/g;
const ENTITIES = { "&lt;": "<", "&gt;": ">", "&quot;": '"', "&amp;": "&" };

/** The old id of a group that has become the supergroup in `config`. */
export const OLD_CHAT = "-4321";

export function refusal(status, description, parameters = undefined) {
  return { status, body: { ok: false, error_code: status, description, parameters } };
}

/** Returns the text that a reader sees for an HTML message. */
export function visibleText(html) {
  return html.replace(TAG, "").replace(/&\w+;/g, (entity) => ENTITIES[entity]);
}

/** Imitates the Bot API's `sendMessage` method. */
export async function startTelegram() {
  const telegram = await standIn(({ chat_id: chat, text, parse_mode: mode }, { url }) => {
    if (url.pathname !== `/bot${TOKEN}/sendMessage`) return refusal(401, "Unauthorized");
    if (chat === OLD_CHAT)
      return refusal(400, "Bad Request: group chat was upgraded to a supergroup chat", {
        migrate_to_chat_id: Number(CHAT),
      });
    if (chat !== CHAT) return refusal(400, "Bad Request: chat not found");
    if (mode !== "HTML" || /[<>]|&(?!(lt|gt|quot|amp);)/.test(text.replace(TAG, "")))
      return refusal(400, "Bad Request: can't parse entities");
    if (!isText(visibleText(text), 4096)) return refusal(400, "Bad Request: message is too long");
    return { status: 200, body: { ok: true, result: { message_id: 1 } } };
  });
  return { ...telegram, config: { server: telegram.url, token: TOKEN, chatId: CHAT } };
}
