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
import { headersSetting, loginSetting, requestHeaders, withLoginApart } from "../shared/credentials";
import { cutLine } from "../shared/cut";
import { post } from "../shared/post";
import { quoted } from "../shared/service";

const KEY_PREFIX = "whsec_";

/** Not 400: that is what many receivers answer to a wrong signature, which the owner can mend. */
const REFUSALS: Record<number, string> = {
  413: "The batch is larger than it accepts.",
  422: "It cannot process these items.",
};

/** Some frameworks answer 422 for a missing header or parameter too, which the owner can fix in the settings. */
const ABOUT_THE_SETTINGS =
  /\b(headers?|query|signature|secret|token|api.?key|credentials?|(un)?auth(ori[sz]|entic)\w*)\b/i;
/** The cause comes first in an answer. What follows may be a copy of the items, with any words in it. */
const CAUSE_LENGTH = 200;

async function failureOf(response: Response): Promise<Error> {
  const text = await response.text();
  const cause = /^\s*</.test(text) ? "" : cutLine(text, CAUSE_LENGTH);
  const isAboutSettings = response.status === 422 && ABOUT_THE_SETTINGS.test(cause);
  const refusal = isAboutSettings ? undefined : REFUSALS[response.status];
  const error = responseError(response, refusal);
  error.message = [error.message, quoted(cause)].filter(Boolean).join(" ");
  return refusal ? new PermanentError(error.message) : error;
}

/** As Standard Webhooks has it. Any other secret is taken as it is, so that a passphrase works too. */
function signature(content: string, signingSecret: string): string {
  const key = signingSecret.startsWith(KEY_PREFIX)
    ? Buffer.from(signingSecret.slice(KEY_PREFIX.length), "base64")
    : signingSecret;
  return `v1,${createHmac("sha256", key).update(content).digest("base64")}`;
}

export default defineDisplay({
  id: "webhook",
  name: "Webhook",
  version: "1.0.0",
  description: "Posts every new item to an address as JSON, signed, with an id that lets the receiver drop repeats.",
  alerts: true,
  everyItem: true,
  config: z
    .object({
      url: webAddress().meta({
        title: "Address",
        description: "It must answer with a 2xx status. Anything else is tried again.",
        placeholder: "https://example.com/hooks/items",
      } satisfies FieldHints),
      secret: secret()
        .refine((text) => !text.startsWith(KEY_PREFIX) || /^whsec_[A-Za-z0-9+/]{2,}={0,2}$/.test(text), {
          error: `must be base64 after ${KEY_PREFIX}`,
        })
        .optional()
        .meta({
          title: "Signing secret",
          description: "Signs each request as Standard Webhooks does: a whsec_ key, or any text.",
        } satisfies FieldHints),
      login: loginSetting,
      headers: headersSetting,
    })
    .overwrite(withLoginApart),
  async onItems(items, context) {
    const { config, deliveryId } = context;
    const body = JSON.stringify({ items });
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers: Record<string, string> = { "webhook-id": deliveryId, "webhook-timestamp": timestamp };
    if (config.secret) headers["webhook-signature"] = signature(`${deliveryId}.${timestamp}.${body}`, config.secret);

    const response = await post(
      { url: config.url, body, headers: { ...Object.fromEntries(requestHeaders(config)), ...headers } },
      context,
    );
    if (!response.ok) throw await failureOf(response);
  },
});
