import { type Attachment, z } from "information-aggregator/core";
import { type Author, linkCard, quoteHtml, type SocialPost } from "../../shared/social-item";
import { facetShape, profileUrl, richTextHtml } from "./rich-text";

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
const labels = z.array(z.object({ val: z.string(), neg: z.boolean().optional() })).catch([]);
const pictures = z.array(z.object({ fullsize: z.string(), alt: text })).catch([]);

export const profileShape = z.object({ did: z.string(), handle: z.string(), displayName: text, avatar: text, labels });

// Any program may write a record, so a part that is amiss costs only that part.
const record = z.object({
  text: z.string().catch(""),
  createdAt: text.catch(undefined),
  facets: z.array(facetShape).catch([]),
  tags: z.array(z.string()).catch([]),
  reply: z
    .object({ parent: z.object({ uri: z.string() }) })
    .optional()
    .catch(undefined),
});

const media = z.object({
  images: pictures,
  items: pictures,
  playlist: text,
  thumbnail: text,
  alt: text,
  external: z.object({ uri: z.string(), title: text, thumb: text }).optional(),
});

const head = z.object({ uri: z.string(), author: profileShape, indexedAt: z.string(), labels });
const quotedPost = head.extend({ value: record });
const embed = media.extend({
  media: media.optional().catch(undefined),
  // Beside media, the quoted post is one level deeper. One that is deleted or blocked fits neither shape.
  record: z
    .union([quotedPost, z.object({ record: quotedPost }).transform((outer) => outer.record)])
    .optional()
    .catch(undefined),
});

export const postShape = head.extend({ record, embed: embed.optional().catch(undefined) });

export type Post = z.output<typeof postShape>;
export type Profile = z.output<typeof profileShape>;

export function authorOf({ displayName, handle }: Profile): Author {
  return { name: displayName, handle };
}

export function wantsLogin(profile: Profile): boolean {
  return profile.labels.some(({ val, neg }) => val === "!no-unauthenticated" && !neg);
}

export function isReply({ record, author }: Post): boolean {
  return record.reply !== undefined && !record.reply.parent.uri.startsWith(`at://${author.did}/`);
}

/** What Bluesky sorts by: the author's own date, unless that is later than the post's arrival. */
export function timeOf({ record, indexedAt }: Post): number {
  return Math.min(...[Date.parse(record.createdAt ?? ""), Date.parse(indexedAt), Date.now()].filter(Number.isFinite));
}

function attachmentsOf({ images, items, playlist, thumbnail, alt, external }: z.output<typeof media>): Attachment[] {
  const title = alt || undefined;
  return [
    ...[...images, ...items].map((one) => ({ url: one.fullsize, type: "image/*", title: one.alt || undefined })),
    ...(playlist ? [{ url: playlist, type: "application/vnd.apple.mpegurl", title }] : []),
    ...(thumbnail ? [{ url: thumbnail, type: "image/*", title }] : []),
    ...(external ? linkCard({ url: external.uri, title: external.title, picture: external.thumb }) : []),
  ];
}

export function postOf(post: Post, loggedIn: boolean): SocialPost {
  const { uri, author, record, embed } = post;
  const quote = embed?.record;
  const showsQuote = quote && (loggedIn || !wantsLogin(quote.author));
  const quoted = showsQuote ? quoteHtml(postOf({ ...quote, record: quote.value }, loggedIn)) : "";
  const warnings = [...post.labels, ...author.labels].flatMap(({ val, neg }) => (neg ? [] : (WARNINGS.get(val) ?? [])));
  const tags = record.facets.flatMap(({ features }) => features.flatMap(({ tag }) => tag ?? []));
  return {
    key: uri,
    url: `${profileUrl(author.did)}/post/${uri.split("/").at(-1)}`,
    source: "Bluesky",
    author: authorOf(author),
    publishedAt: new Date(timeOf(post)).toISOString(),
    html: richTextHtml(record.text, record.facets) + quoted,
    tags: [...new Set([...tags, ...record.tags])],
    attachments: embed ? attachmentsOf(embed.media ?? embed) : [],
    warning: [...new Set(warnings)].join(", "),
  };
}
