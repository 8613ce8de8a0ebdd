// Bluesky's format for a post, and its conversion to a `SocialPost`.
import { type Attachment, z } from "information-aggregator/core";
import { type Author, linkCard, linkHtml, quoteHtml, type SocialPost, textToHtml } from "../../shared/social";

/** The moderation labels that become a content warning, each with the text to show. */
const WARNINGS = new Map([
  ["porn", "adult content"],
  ["sexual", "sexually suggestive"],
  ["nudity", "nudity"],
  ["graphic-media", "graphic media"],
  ["gore", "graphic media"],
  ["!warn", "flagged by moderators"],
  ["!hide", "hidden by moderators"],
]);

const text = z.string().optional();
/** Moderation labels. One with `neg` set withdraws the label instead of applying it. */
const labelsSchema = z.array(z.object({ val: z.string(), neg: z.boolean().optional() })).catch([]);
const imagesSchema = z.array(z.object({ fullsize: z.string(), alt: text })).catch([]);

/** A `did` is an account's permanent id. Unlike the handle, it never changes. */
export const profileSchema = z.object({
  did: z.string(),
  handle: z.string(),
  displayName: text,
  avatar: text,
  labels: labelsSchema,
});

const featureSchema = z.object({ uri: z.string(), did: z.string(), tag: z.string() }).partial();

/** A facet marks a range of a post's text as a link, a mention or a hashtag. */
const facetSchema = z.object({
  index: z.object({ byteStart: z.number(), byteEnd: z.number() }),
  features: z.array(featureSchema),
});

/** The part of a post that its author wrote. Any client can write it, so an invalid field is dropped, not the post. */
const recordSchema = z.object({
  text: z.string().catch(""),
  createdAt: text.catch(undefined),
  facets: z.array(facetSchema).catch([]),
  tags: z.array(z.string()).catch([]),
  reply: z
    .object({ parent: z.object({ uri: z.string() }) })
    .optional()
    .catch(undefined),
});

const mediaSchema = z.object({
  images: imagesSchema,
  items: imagesSchema,
  playlist: text,
  thumbnail: text,
  alt: text,
  external: z.object({ uri: z.string(), title: text, thumb: text }).optional(),
});

const basePostSchema = z.object({
  uri: z.string(),
  author: profileSchema,
  indexedAt: z.string(),
  labels: labelsSchema,
});
const quotedPostSchema = basePostSchema.extend({ value: recordSchema });
const embedSchema = mediaSchema.extend({
  media: mediaSchema.optional().catch(undefined),
  // If a post has both media and a quote, the quoted post is nested one level deeper. A quoted post that was deleted or
  // blocked matches neither form, and is dropped.
  record: z
    .union([quotedPostSchema, z.object({ record: quotedPostSchema }).transform((outer) => outer.record)])
    .optional()
    .catch(undefined),
});

export const postSchema = basePostSchema.extend({
  record: recordSchema,
  embed: embedSchema.optional().catch(undefined),
});

type Post = z.output<typeof postSchema>;
type Profile = z.output<typeof profileSchema>;
type Facet = z.output<typeof facetSchema>;

export function profileUrl(did: string): string {
  return `https://bsky.app/profile/${did}`;
}

export function authorOf({ displayName, handle }: Profile): Author {
  return { name: displayName, handle };
}

/** Whether an account has asked to be shown only to people who are logged in. */
export function isLoginRequired(profile: Profile): boolean {
  return profile.labels.some(({ val, neg }) => val === "!no-unauthenticated" && !neg);
}

/** Whether a post replies to someone else. A reply to one of the author's own posts does not count. */
export function isReply({ record, author }: Post): boolean {
  return record.reply !== undefined && !record.reply.parent.uri.startsWith(`at://${author.did}/`);
}

/**
 * Returns the time by which Bluesky sorts a post: the date that its author gave, or its arrival if that was earlier.
 */
export function sortTimeOf({ record, indexedAt }: Post): number {
  const times = [Date.parse(record.createdAt ?? ""), Date.parse(indexedAt), Date.now()];
  return Math.min(...times.filter(Number.isFinite));
}

function featureUrl({ uri, did, tag }: z.output<typeof featureSchema>): string | undefined {
  if (did) return profileUrl(did);
  return tag ? `https://bsky.app/hashtag/${encodeURIComponent(tag.toWellFormed())}` : uri;
}

/**
 * Converts a post's text to HTML with links. The text shows only the start of a long URL, so each link's target is
 * taken from its facet. Facets give their positions in UTF-8 bytes, not in characters.
 */
export function richTextHtml(text: string, facets: Facet[]): string {
  const bytes = Buffer.from(text);
  let html = "";
  let offset = 0;
  for (const { index, features } of facets.toSorted((a, b) => a.index.byteStart - b.index.byteStart)) {
    const { byteStart, byteEnd } = index;
    const url = features.map(featureUrl).find(Boolean);
    if (!url || byteStart < offset || byteEnd <= byteStart || byteStart >= bytes.length) continue;
    html += textToHtml(bytes.toString("utf8", offset, byteStart));
    html += linkHtml(url, bytes.toString("utf8", byteStart, byteEnd));
    offset = byteEnd;
  }
  html += textToHtml(bytes.toString("utf8", offset));
  return text && `<p>${html}</p>`;
}

function attachmentsOf(media: z.output<typeof mediaSchema>): Attachment[] {
  const { images, items, playlist, thumbnail, external } = media;
  const title = media.alt || undefined;
  const attachments: Attachment[] = [...images, ...items].map((image) => ({
    url: image.fullsize,
    type: "image/*",
    title: image.alt || undefined,
  }));
  if (playlist) attachments.push({ url: playlist, type: "application/vnd.apple.mpegurl", title });
  if (thumbnail) attachments.push({ url: thumbnail, type: "image/*", title });
  if (external) attachments.push(...linkCard({ url: external.uri, title: external.title, image: external.thumb }));
  return attachments;
}

export function fromBlueskyPost(post: Post, loggedIn: boolean): SocialPost {
  const { uri, author, record, embed } = post;
  const quote = embed?.record;
  const showsQuote = quote && (loggedIn || !isLoginRequired(quote.author));
  const quotedHtml = showsQuote ? quoteHtml(fromBlueskyPost({ ...quote, record: quote.value }, loggedIn)) : "";
  const labels = [...post.labels, ...author.labels].filter(({ neg }) => !neg);
  const warnings = labels.flatMap(({ val }) => WARNINGS.get(val) ?? []);
  const tags = record.facets.flatMap(({ features }) => features.flatMap(({ tag }) => tag ?? []));
  return {
    key: uri,
    url: `${profileUrl(author.did)}/post/${uri.split("/").at(-1)}`,
    source: "Bluesky",
    author: authorOf(author),
    publishedAt: new Date(sortTimeOf(post)).toISOString(),
    html: richTextHtml(record.text, record.facets) + quotedHtml,
    tags: [...new Set([...tags, ...record.tags])],
    attachments: embed ? attachmentsOf(embed.media ?? embed) : [],
    warning: [...new Set(warnings)].join(", "),
  };
}
