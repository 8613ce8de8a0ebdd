import type { Attachment, NewItem } from "information-aggregator/core";
import { escapeHtml } from "./escape-html";

export type Author = { name?: string | null; handle: string };

/** A post on a social service, in the terms that they all share. */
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
  /** The whole post is behind this warning. */
  warning?: string;
  /** Its pictures are not to be shown unasked. */
  sensitive?: boolean;
};

export function nameOf({ name, handle }: Author): string {
  return name?.trim() ? `${name.trim()} (@${handle})` : `@${handle}`;
}

export function textToHtml(text: string): string {
  return escapeHtml(text).replace(/\r?\n/g, "<br>");
}

export function linkHtml(url: string, text: string): string {
  return `<a href="${escapeHtml(url)}">${textToHtml(text)}</a>`;
}

/** A quoted post. One with a warning is only linked to. */
export function quoteHtml({ url, author, html, warning }: SocialPost): string {
  const body = warning ? `<p>Content warning: ${escapeHtml(warning)}</p>` : html;
  return `<blockquote>${body}<p>${linkHtml(url, nameOf(author))}</p></blockquote>`;
}

export function linkCard(card: { url: string; title?: string | null; picture?: string | null }): Attachment[] {
  const title = card.title || undefined;
  const picture = card.picture ? [{ url: card.picture, type: "image/*", title }] : [];
  return [{ url: card.url, type: "text/html", title }, ...picture];
}

/** Lists and alerts show an item's title, its summary and its first picture, so a warning keeps the post out of those. */
export function itemOf({ author, repostedBy, warning, sensitive, html, attachments, ...rest }: SocialPost): NewItem {
  const item = {
    ...rest,
    author: nameOf(author),
    originator: repostedBy && nameOf(repostedBy),
    data: { repost: Boolean(repostedBy), sensitive: Boolean(warning || sensitive) },
    attachments: warning || sensitive ? attachments.map(({ url, title }) => ({ url, title })) : attachments,
  };
  if (!warning) return html ? { ...item, html } : { ...item, title: `A post by ${nameOf(author)}` };
  return {
    ...item,
    title: `Content warning: ${warning}`,
    summary: "Open the post to read it.",
    html: `<details><summary>${escapeHtml(warning)}</summary>${html}</details>`,
  };
}
