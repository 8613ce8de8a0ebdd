import {
  defineDisplay,
  type FieldHints,
  type JsonObject,
  PermanentError,
  responseError,
  z,
} from "information-aggregator/core";
import { type ChatSection, chatMessage } from "../shared/alert-messages";
import { secretUrlSetting } from "../shared/common-settings";
import { expectAccepted, post, quoteService } from "../shared/http";

/** Slack's error codes for a problem with the message itself, which no retry can fix. */
const MESSAGE_REJECTED = /^(invalid_payload|invalid_blocks(_format)?|no_text|msg_too_long|msg_blocks_too_long)$/;

const ADVICE: [RegExp, string][] = [
  [/^(invalid_token|no_service(_id)?|no_active_hooks|no_team)$/, "The webhook is gone or wrong. Enter a new URL."],
  [/^channel_(not_found|is_archived)$/, "The channel is archived or gone. Restore it, or enter another webhook."],
  [/^(action_prohibited|posting_to_general_channel_denied)$/, "An admin of the workspace forbids posting there."],
];

/**
 * Converts a section to a rich text block, whose text Slack shows literally. Other blocks would use Slack's markup, in
 * which an item's `*` and `_` cannot be escaped.
 */
function toBlock({ heading, excerpt, listed, footer }: ChatSection): JsonObject {
  const elements: JsonObject[] = [{ type: "link", ...heading, style: { bold: true } }];
  if (excerpt) elements.push({ type: "text", text: `\n${excerpt}` });
  for (const link of listed) elements.push({ type: "text", text: "\n• " }, { type: "link", ...link });
  if (footer) elements.push({ type: "text", text: `\n${footer}`, style: { italic: true } });
  return { type: "rich_text", elements: [{ type: "rich_text_section", elements }] };
}

/** Returns the text for notifications. It is escaped because `<!channel>` is a mention here, even with markup off. */
function fallbackText(sections: ChatSection[]): string {
  const text = sections.map(({ heading }) => heading.text).join("\n");
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

async function errorFrom(response: Response): Promise<Error> {
  // Slack's error body is a single word. Any other body is ignored.
  const body = (await response.text()).trim();
  const code = /^\w+$/.test(body) ? body : "";
  const advice = ADVICE.find(([codes]) => codes.test(code))?.[1];
  const error = responseError(response, advice ?? quoteService(code));
  return MESSAGE_REJECTED.test(code) ? new PermanentError(error.message) : error;
}

export default defineDisplay({
  id: "slack",
  name: "Slack",
  version: "1.0.0",
  description: "Posts new items to a Slack channel.",
  alerts: true,
  summarises: true,
  config: z.object({
    url: secretUrlSetting().meta({
      title: "Webhook URL",
      description: "Create an app at api.slack.com/apps, turn on Incoming Webhooks, and add a webhook for the channel.",
      placeholder: "https://hooks.slack.com/services/…",
    } satisfies FieldHints),
  }),
  async onItems(items, context) {
    const sections = chatMessage(items, context);
    const body = JSON.stringify({
      text: fallbackText(sections),
      blocks: sections.map(toBlock),
      mrkdwn: false,
      unfurl_links: false,
      unfurl_media: false,
    });
    const response = await post({ url: context.config.url, body }, context);
    if (!response.ok) throw await errorFrom(response);
    await expectAccepted(response, "Slack");
  },
});
