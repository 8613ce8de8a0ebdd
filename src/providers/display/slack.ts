import {
  defineDisplay,
  type FieldHints,
  type JsonObject,
  PermanentError,
  responseError,
  z,
} from "information-aggregator/core";
import { chatMessage, type Section } from "../shared/chat-message";
import { secretAddress } from "../shared/credentials";
import { expectAccepted, post } from "../shared/post";
import { quoted } from "../shared/service";

const MESSAGE_REFUSED = /^(invalid_payload|invalid_blocks(_format)?|no_text|msg_too_long|msg_blocks_too_long)$/;

const ADVICE: [RegExp, string][] = [
  [/^(invalid_token|no_service(_id)?|no_active_hooks|no_team)$/, "The webhook is gone or wrong. Enter a new address."],
  [/^channel_(not_found|is_archived)$/, "The channel is archived or gone. Restore it, or enter another webhook."],
  [/^(action_prohibited|posting_to_general_channel_denied)$/, "An admin of the workspace forbids posting there."],
];

/** Rich text is never parsed, whereas Slack's own markup has no way to escape `*` or `_`. */
function blockOf({ heading, excerpt, listed, footer }: Section): JsonObject {
  const lines: JsonObject[][] = [
    [{ type: "link", ...heading, style: { bold: true } }],
    ...(excerpt ? [[{ type: "text", text: `\n${excerpt}` }]] : []),
    ...listed.map((link) => [
      { type: "text", text: "\n• " },
      { type: "link", ...link },
    ]),
    ...(footer ? [[{ type: "text", text: `\n${footer}`, style: { italic: true } }]] : []),
  ];
  return { type: "rich_text", elements: [{ type: "rich_text_section", elements: lines.flat() }] };
}

/** What a notification shows. Here `<!channel>` would be a mention even with markup turned off. */
function fallbackText(sections: Section[]): string {
  const text = sections.map(({ heading }) => heading.text).join("\n");
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

async function failureOf(response: Response): Promise<Error> {
  const code = /^\w+$/.exec((await response.text()).trim())?.[0] ?? "";
  const error = responseError(response, ADVICE.find(([codes]) => codes.test(code))?.[1] ?? quoted(code));
  return MESSAGE_REFUSED.test(code) ? new PermanentError(error.message) : error;
}

export default defineDisplay({
  id: "slack",
  name: "Slack",
  version: "1.0.0",
  description: "Posts new items to a Slack channel.",
  alerts: true,
  summarises: true,
  config: z.object({
    url: secretAddress().meta({
      title: "Webhook address",
      description: "Make an app at api.slack.com/apps, turn on Incoming Webhooks, and add one for the channel.",
      placeholder: "https://hooks.slack.com/services/…",
    } satisfies FieldHints),
  }),
  async onItems(items, context) {
    const sections = chatMessage(items, context);
    const body = JSON.stringify({
      text: fallbackText(sections),
      blocks: sections.map(blockOf),
      mrkdwn: false,
      unfurl_links: false,
      unfurl_media: false,
    });
    const response = await post({ url: context.config.url, body }, context);
    if (!response.ok) throw await failureOf(response);
    await expectAccepted(response, "Slack");
  },
});
