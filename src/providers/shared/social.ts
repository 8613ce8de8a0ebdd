// The settings and the item format that the Mastodon, Bluesky and X plugins share. Their paging is in `timeline.ts`.
import { type Attachment, type FieldHints, type NewItem, z } from "information-aggregator/core";
import { escapeHtml } from "./text";

export type Author = { name?: string | null; handle: string };

/** A post from any social service. Each plugin converts its service's own format to this. */
export type SocialPost = {
  key: string;
  url: string;
  source: string;
  author: Author;
  repostedBy?: Author;
  publishedAt?: string;
  html: string;
  tags: string[];
  attachments: Attachment[];
  /** A content warning. The whole post is hidden until the reader opens it. */
  warning?: string;
  /** True if the post's images should be shown only when the reader asks for them. */
  sensitive?: boolean;
};

export const repliesSetting = z
  .boolean()
  .default(false)
  .meta({
    title: "Include replies",
    description: "Replies that continue the author's own thread are always collected.",
  } satisfies FieldHints);

export const repostsSetting = z
  .boolean()
  .default(true)
  .meta({ title: "Include reposts", when: { follow: ["account"] } } satisfies FieldHints);

export const maxPagesSetting = z
  .number()
  .int()
  .min(1)
  .max(50)
  .default(10)
  .meta({
    title: "Maximum pages per run",
    description: "If there are more new posts than this allows, the next run collects them.",
    advanced: true,
  } satisfies FieldHints);

/** Requires the setting that `follow` names. For example, `account` must be filled in when `follow` is "account". */
export function requireFollowed(config: { follow: string } & Record<string, unknown>, check: z.RefinementCtx): void {
  if (!config[config.follow]) check.addIssue({ code: "custom", path: [config.follow], message: "must be filled in" });
}

/** Returns "Ann (@ann)", or just "@ann" for an author without a display name. */
export function formatAuthor({ name, handle }: Author): string {
  return name?.trim() ? `${name.trim()} (@${handle})` : `@${handle}`;
}

export function textToHtml(text: string): string {
  return escapeHtml(text).replace(/\r?\n/g, "<br>");
}

export function linkHtml(url: string, text: string): string {
  return `<a href="${escapeHtml(url)}">${textToHtml(text)}</a>`;
}

/** Returns the HTML for a quoted post. If the post has a content warning, only the warning and a link are shown. */
export function quoteHtml({ url, author, html, warning }: SocialPost): string {
  const body = warning ? `<p>Content warning: ${escapeHtml(warning)}</p>` : html;
  return `<blockquote>${body}<p>${linkHtml(url, formatAuthor(author))}</p></blockquote>`;
}

/** Returns the attachments for a link preview: the linked page, and its image if it has one. */
export function linkCard(card: { url: string; title?: string | null; image?: string | null }): Attachment[] {
  const title = card.title || undefined;
  const attachments: Attachment[] = [{ url: card.url, type: "text/html", title }];
  if (card.image) attachments.push({ url: card.image, type: "image/*", title });
  return attachments;
}

/**
 * Converts a post to an item. Lists and alerts show an item's title, summary and first image, so the content of a post
 * with a warning is kept out of all three.
 */
export function postToItem(post: SocialPost): NewItem {
  const { author, repostedBy, warning, sensitive, html, attachments, ...rest } = post;
  const hidesImages = Boolean(warning || sensitive);
  const item = {
    ...rest,
    author: formatAuthor(author),
    originator: repostedBy && formatAuthor(repostedBy),
    data: { repost: Boolean(repostedBy), sensitive: hidesImages },
    // An attachment without a type is shown as a link, not as an image.
    attachments: hidesImages ? attachments.map(({ url, title }) => ({ url, title })) : attachments,
  };
  if (warning) {
    return {
      ...item,
      title: `Content warning: ${warning}`,
      summary: "Open the post to read it.",
      html: `<details><summary>${escapeHtml(warning)}</summary>${html}</details>`,
    };
  }
  return html ? { ...item, html } : { ...item, title: `A post by ${formatAuthor(author)}` };
}
