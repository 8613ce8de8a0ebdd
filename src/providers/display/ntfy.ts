import {
  defineDisplay,
  type FieldHints,
  PermanentError,
  RetryLater,
  responseError,
  secret,
  summarise,
  z,
} from "information-aggregator/core";
import { itemLink, notificationText } from "../shared/alert-messages";
import { serviceUrlSetting } from "../shared/common-settings";
import { loginSetting, requestHeaders } from "../shared/credentials";
import { expectAccepted, post, quoteService, tryReadJson } from "../shared/http";

/** ntfy limits a message to 4,096 bytes, and older servers apply that limit to the whole request. */
const MAX_REQUEST_BYTES = 4096;
const PRIORITIES = { min: 1, low: 2, default: 3, high: 4, max: 5 };

/** ntfy's error code, sent with status 429, for having used up the day's messages. */
const DAILY_LIMIT_REACHED = 42908;
/**
 * ntfy's error code, sent with status 413, that can mean a used-up bandwidth allowance. Retrying later may then work.
 */
const BANDWIDTH_LIMIT_REACHED = 41301;

/**
 * How long to wait after a 429 response, since ntfy does not say. `requests` is for its limit on requests, which by
 * default allows one more every 5 s. `daily` is for its limit on messages per day.
 */
const WAIT_SECONDS = { requests: 5, daily: 3600 };

const errorSchema = z.object({ code: z.number(), error: z.string() }).partial();

async function errorFrom(response: Response): Promise<Error> {
  const { code, error: message } = (await tryReadJson(response, errorSchema)) ?? {};
  if (response.status === 401 || response.status === 403) {
    return responseError(response, "Check the access token or the login, and that it may write to the topic.");
  }
  const error = responseError(response, quoteService(message));
  if (response.status === 429 && !(error instanceof RetryLater)) {
    const seconds = code === DAILY_LIMIT_REACHED ? WAIT_SECONDS.daily : WAIT_SECONDS.requests;
    return new RetryLater({ seconds, message: error.message });
  }
  const isTooLarge = response.status === 413 && code !== BANDWIDTH_LIMIT_REACHED;
  return isTooLarge ? new PermanentError(error.message) : error;
}

export default defineDisplay({
  id: "ntfy",
  name: "ntfy",
  version: "1.0.0",
  description: "Publishes new items to a topic on ntfy.sh, or on an ntfy server of your own.",
  alerts: true,
  summarises: true,
  config: z.object({
    server: serviceUrlSetting()
      // If the JSON were posted to a topic's URL, ntfy would publish it as the message's text. So the URL may have no
      // path, except one that ends in /ntfy, under which some servers run.
      .refine((url) => /^(.*\/ntfy)?\/?$/.test(URL.parse(url)?.pathname ?? ""), {
        error: "must be the server's URL alone, without the topic",
      })
      .default("https://ntfy.sh")
      .meta({ title: "Server", description: "The server's URL, without the topic." } satisfies FieldHints),
    topic: secret()
      .trim()
      .regex(/^[\w-]{1,64}$/, "must be up to 64 letters, digits, - and _")
      .meta({
        title: "Topic",
        description:
          "On a public server, anyone who knows the topic can read its messages, so it is stored like a password.",
      } satisfies FieldHints),
    token: secret()
      .trim()
      .regex(/^[!-~]*$/, "must be one word, such as tk_…")
      .optional()
      .meta({ title: "Access token", description: "Needed only if the topic is protected." } satisfies FieldHints),
    priority: z
      .enum(["min", "low", "default", "high", "max"])
      .default("default")
      .meta({
        title: "Priority",
        description: "How prominently the phone shows each notification.",
        labels: { min: "Lowest", low: "Low", default: "Normal", high: "High", max: "Urgent" },
        advanced: true,
      } satisfies FieldHints),
    login: loginSetting,
  }),
  async onItems(items, context) {
    const { server, topic, token, priority, login } = context.config;
    const alert = summarise(items, context);
    const [only] = alert.count === 1 ? alert.items : [];
    const click = only ? itemLink(only, context) : alert.appUrl;
    const fields = { topic, priority: PRIORITIES[priority], click };
    const textBytes = MAX_REQUEST_BYTES - Buffer.byteLength(JSON.stringify({ ...fields, title: "", message: "" }));
    const { title, body: message } = notificationText(alert, textBytes);
    const headers = requestHeaders({ login, headers: token ? { authorization: `Bearer ${token}` } : {} });

    const body = JSON.stringify({ ...fields, title, message });
    const response = await post({ url: server, body, headers: Object.fromEntries(headers) }, context);
    if (!response.ok) throw await errorFrom(response);
    await expectAccepted(response, "ntfy");
  },
});
