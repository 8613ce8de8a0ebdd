import { createHmac } from "node:crypto";
import {
  defineDisplay,
  type FieldHints,
  PermanentError,
  responseError,
  secret,
  webAddress,
  z,
} from "information-aggregator/core";
import { headersSetting, loginSetting, moveLoginOutOfUrl, requestHeaders } from "../shared/credentials";
import { post, quoteService } from "../shared/http";
import { truncateLine } from "../shared/text";

const KEY_PREFIX = "whsec_";

/**
 * The statuses with which a receiver rejects a batch for good, each with the explanation to show. 400 is not among
 * them, because many receivers return it for a wrong signature, which the owner can fix.
 */
const PERMANENT_REJECTIONS: Record<number, string> = {
  413: "The batch is larger than it accepts.",
  422: "It cannot process these items.",
};

/**
 * A 422 response that has one of these words is retried instead of being set aside. Some frameworks return 422 for a
 * missing header or parameter, which the owner can fix in the settings.
 */
const ABOUT_THE_SETTINGS =
  /\b(headers?|query|signature|secret|token|api.?key|credentials?|(un)?auth(ori[sz]|entic)\w*)\b/i;
/**
 * Only the start of an error response is read as the cause. The rest may echo the items, which can contain any word.
 */
const CAUSE_LENGTH = 200;

async function errorFrom(response: Response): Promise<Error> {
  const text = await response.text();
  const isWebPage = /^\s*</.test(text);
  const cause = isWebPage ? "" : truncateLine(text, CAUSE_LENGTH);
  const isAboutSettings = response.status === 422 && ABOUT_THE_SETTINGS.test(cause);
  const rejection = isAboutSettings ? undefined : PERMANENT_REJECTIONS[response.status];
  const error = responseError(response, rejection);
  error.message = [error.message, quoteService(cause)].filter(Boolean).join(" ");
  return rejection ? new PermanentError(error.message) : error;
}

/**
 * Signs content as the Standard Webhooks specification describes. A secret that starts with `whsec_` is a base64 key.
 * Any other secret is used unchanged, so that a passphrase works too.
 */
function sign(content: string, signingSecret: string): string {
  const key = signingSecret.startsWith(KEY_PREFIX)
    ? Buffer.from(signingSecret.slice(KEY_PREFIX.length), "base64")
    : signingSecret;
  return `v1,${createHmac("sha256", key).update(content).digest("base64")}`;
}

export default defineDisplay({
  id: "webhook",
  name: "Webhook",
  version: "1.0.0",
  description: "Posts every new item to a URL as JSON, signed, with an id that lets the receiver drop repeats.",
  alerts: true,
  everyItem: true,
  config: z
    .object({
      url: webAddress().meta({
        title: "URL",
        description: "The receiver must respond with a 2xx status. Otherwise the request is sent again later.",
        placeholder: "https://example.com/hooks/items",
      } satisfies FieldHints),
      secret: secret()
        .refine((text) => !text.startsWith(KEY_PREFIX) || /^whsec_[A-Za-z0-9+/]{2,}={0,2}$/.test(text), {
          error: `must be base64 after ${KEY_PREFIX}`,
        })
        .optional()
        .meta({
          title: "Signing secret",
          description: "Used to sign each request in the Standard Webhooks format. Enter a whsec_ key, or any text.",
        } satisfies FieldHints),
      login: loginSetting,
      headers: headersSetting,
    })
    .overwrite(moveLoginOutOfUrl),
  async onItems(items, context) {
    const { config, deliveryId } = context;
    const body = JSON.stringify({ items });
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers: Record<string, string> = { "webhook-id": deliveryId, "webhook-timestamp": timestamp };
    if (config.secret) headers["webhook-signature"] = sign(`${deliveryId}.${timestamp}.${body}`, config.secret);

    const credentials = Object.fromEntries(requestHeaders(config));
    const response = await post({ url: config.url, body, headers: { ...credentials, ...headers } }, context);
    if (!response.ok) throw await errorFrom(response);
  },
});
