import { type Attachment, z } from "information-aggregator/core";
import { type Author, linkCard, quoteHtml, type SocialPost, textToHtml } from "../../shared/social-item";

const text = z.string().nullish();
const MEDIA_TYPES: Record<string, string> = { image: "image/*", gifv: "video/*", video: "video/*", audio: "audio/*" };

export const accountShape = z.object({ id: z.string(), acct: z.string(), display_name: text, url: text, avatar: text });

const media = z.object({ type: z.string(), url: text, remote_url: text, preview_url: text, description: text });

const plain = z.object({
  id: z.string(),
  uri: z.string(),
  url: text,
  created_at: z.string(),
  account: accountShape,
  content: text,
  spoiler_text: text,
  sensitive: z.boolean().nullish(),
  in_reply_to_id: text,
  in_reply_to_account_id: text,
  media_attachments: z.array(media).catch([]),
  tags: z.array(z.object({ name: z.string() })).catch([]),
  card: z.object({ url: z.string(), title: text, image: text }).nullish().catch(undefined),
  poll: z
    .object({ options: z.array(z.object({ title: z.string() })) })
    .nullish()
    .catch(undefined),
});
const quoting = plain.extend({ quote: z.object({ quoted_status: plain }).nullish().catch(undefined) });
export const statusShape = quoting.extend({ reblog: quoting.nullish() });

export type Status = z.output<typeof statusShape>;

export function authorOf({ acct, display_name }: Status["account"]): Author {
  // Custom emoji are pictures, of which plain text has only the :code:.
  return { handle: acct, name: display_name?.replace(/\s*:\w{2,}:/g, "") };
}

export function isReply({ in_reply_to_id, in_reply_to_account_id, account }: Status): boolean {
  return Boolean(in_reply_to_id) && in_reply_to_account_id !== account.id;
}

function attachmentsOf({ type, url, remote_url, preview_url, description }: z.output<typeof media>): Attachment[] {
  // A file that the server has not copied is of the type "unknown".
  const address = type === "unknown" ? (remote_url ?? url) : (url ?? remote_url);
  const title = description || undefined;
  const still = preview_url && MEDIA_TYPES[type] === "video/*" ? [{ url: preview_url, type: "image/*", title }] : [];
  return address ? [{ url: address, type: MEDIA_TYPES[type], title }, ...still] : [];
}

export function postOf(status: Status): SocialPost {
  const shown = status.reblog ?? status;
  const { card, poll, quote } = shown;
  const url = shown.url ?? shown.uri;
  const choices = poll && `<ul>${poll.options.map(({ title }) => `<li>${textToHtml(title)}</li>`).join("")}</ul>`;
  return {
    // Unlike the id, this is the same on every server.
    key: status.uri,
    url,
    source: URL.parse(url)?.host ?? "Mastodon",
    author: authorOf(shown.account),
    repostedBy: status.reblog ? authorOf(status.account) : undefined,
    publishedAt: status.created_at,
    html: [shown.content, choices, quote && quoteHtml(postOf(quote.quoted_status))].join(""),
    tags: shown.tags.map(({ name }) => name),
    attachments: [
      ...shown.media_attachments.flatMap(attachmentsOf),
      ...(card ? linkCard({ ...card, picture: card.image }) : []),
    ],
    warning: shown.spoiler_text?.trim(),
    sensitive: Boolean(shown.sensitive),
  };
}
