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
import { loginSetting, requestHeaders, serviceAddress } from "../shared/credentials";
import { itemLink } from "../shared/item-link";
import { notificationText } from "../shared/notification";
import { expectAccepted, post } from "../shared/post";
import { answerOf, quoted } from "../shared/service";

/** A message may have 4,096 bytes, and older servers hold the whole request to that. */
const REQUEST_BYTES = 4096;
const PRIORITIES = { min: 1, low: 2, default: 3, high: 4, max: 5 };
const DAILY_LIMIT_REACHED = 42908;
/** This 413 also stands for a bandwidth allowance that is used up, which passes. */
const BANDWIDTH_LIMIT_REACHED = 41301;

/** ntfy names no wait. By default it allows another request every 5 s, and counts messages by the day. */
const WAIT_SECONDS = { requests: 5, daily: 3600 };

const refusal = z.object({ code: z.number(), error: z.string() }).partial();

async function failureOf(response: Response): Promise<Error> {
  const { code, error: words } = (await answerOf(response, refusal)) ?? {};
  if (response.status === 401 || response.status === 403)
    return responseError(response, "Check the access token or the login, and that it may write to the topic.");
  const error = responseError(response, quoted(words));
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
    server: serviceAddress()
      // Posted to a topic's address, the JSON itself would be published. A server may live under /ntfy.
      .refine((address) => /^(.*\/ntfy)?\/?$/.test(URL.parse(address)?.pathname ?? ""), {
        error: "must be the server's address alone, without the topic",
      })
      .default("https://ntfy.sh")
      .meta({ title: "Server", description: "Its address, without the topic." } satisfies FieldHints),
    topic: secret()
      .trim()
      .regex(/^[\w-]{1,64}$/, "must be up to 64 letters, digits, - and _")
      .meta({
        title: "Topic",
        description: "On a public server, whoever knows it can read along, so it is kept like a password.",
      } satisfies FieldHints),
    token: secret()
      .trim()
      .regex(/^[!-~]*$/, "must be one word, such as tk_…")
      .optional()
      .meta({ title: "Access token", description: "For a topic that is protected." } satisfies FieldHints),
    priority: z
      .enum(["min", "low", "default", "high", "max"])
      .default("default")
      .meta({
        title: "Priority",
        description: "How insistently the phone announces it.",
        labels: { min: "Lowest", low: "Low", default: "Normal", high: "High", max: "Urgent" },
        advanced: true,
      } satisfies FieldHints),
    login: loginSetting,
  }),
  async onItems(items, context) {
    const { server, topic, token, priority, login } = context.config;
    const alert = summarise(items, context);
    const [only] = alert.count === 1 ? alert.items : [];
    const fields = { topic, priority: PRIORITIES[priority], click: only ? itemLink(only, context) : alert.appUrl };
    const room = REQUEST_BYTES - Buffer.byteLength(JSON.stringify({ ...fields, title: "", message: "" }));
    const { title, body: message } = notificationText(alert, room);
    const headers = requestHeaders({ login, headers: token ? { authorization: `Bearer ${token}` } : {} });

    const body = JSON.stringify({ ...fields, title, message });
    const response = await post({ url: server, body, headers: Object.fromEntries(headers) }, context);
    if (!response.ok) throw await failureOf(response);
    await expectAccepted(response, "ntfy");
  },
});
