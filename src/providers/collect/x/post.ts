import { decodeXML } from "entities/decode";
import { type Attachment, z } from "information-aggregator/core";
import { type Author, linkCard, linkHtml, quoteHtml, type SocialPost, textToHtml } from "../../shared/social-item";

/** X sends only an id and the text, unless it is asked for more. */
export const FIELDS = {
  "tweet.fields": "created_at,author_id,entities,attachments,referenced_tweets,note_tweet,possibly_sensitive",
  expansions:
    "author_id,attachments.media_keys,referenced_tweets.id,referenced_tweets.id.author_id," +
    "referenced_tweets.id.attachments.media_keys",
  "media.fields": "url,preview_image_url,alt_text,variants",
};

const text = z.string().optional();
const link = z.object({
  url: z.string(),
  expanded_url: text,
  display_url: text,
  title: text,
  media_key: text,
  images: z.array(z.object({ url: z.string() })).catch([]),
});
const body = z.object({
  text: z.string(),
  entities: z
    .object({ urls: z.array(link).catch([]), hashtags: z.array(z.object({ tag: z.string() })).catch([]) })
    .optional(),
});
const tweet = body.extend({
  id: z.string(),
  author_id: text,
  created_at: text,
  possibly_sensitive: z.boolean().optional(),
  note_tweet: body.optional().catch(undefined),
  attachments: z.object({ media_keys: z.array(z.string()).default([]) }).optional(),
  referenced_tweets: z.array(z.object({ type: z.string(), id: z.string() })).default([]),
});
const media = z.object({
  media_key: z.string(),
  url: text,
  preview_image_url: text,
  alt_text: text,
  variants: z.array(z.object({ url: z.string(), content_type: z.string(), bit_rate: z.number().default(0) })).catch([]),
});

export const userShape = z.object({ id: z.string(), username: z.string(), name: text, profile_image_url: text });

export const pageShape = z.object({
  data: z.array(tweet).default([]),
  includes: z
    .object({ users: z.array(userShape).catch([]), tweets: z.array(tweet).catch([]), media: z.array(media).catch([]) })
    .prefault({ users: [], tweets: [], media: [] }),
  meta: z.object({ result_count: z.number(), newest_id: text, next_token: text }),
});

type Tweet = z.output<typeof tweet>;
type Includes = z.output<typeof pageShape>["includes"];

function authorOf({ author_id }: Tweet, { users }: Includes): Author {
  const user = users.find(({ id }) => id === author_id);
  return { name: user?.name, handle: user?.username ?? author_id ?? "unknown" };
}

function referenced(from: Tweet, type: string, { tweets }: Includes): Tweet | undefined {
  const reference = from.referenced_tweets.find((one) => one.type === type);
  return tweets.find(({ id }) => id === reference?.id);
}

function attachmentsOf({ url, preview_image_url, alt_text: title, variants }: z.output<typeof media>): Attachment[] {
  const [best] = variants.toSorted((a, b) => b.bit_rate - a.bit_rate);
  const picture = url ?? preview_image_url;
  return [
    ...(best ? [{ url: best.url, type: best.content_type, title }] : []),
    ...(picture ? [{ url: picture, type: "image/*", title }] : []),
  ];
}

/** The text comes with `&`, `<` and `>` escaped, and with every link shortened, even those to its own pictures. */
function htmlOf({ text, entities }: z.output<typeof body>): string {
  const pieces = text.split(/(https?:\/\/t\.co\/\w+)/).map((piece) => {
    const found = entities?.urls.find(({ url }) => url === piece);
    if (!found) return textToHtml(decodeXML(piece));
    return found.media_key ? "" : linkHtml(found.expanded_url ?? piece, found.display_url ?? piece);
  });
  const html = pieces.join("").trim();
  return html && `<p>${html}</p>`;
}

function plainPostOf(shown: Tweet, includes: Includes): SocialPost {
  // The text of a long post is cut, and the whole is in its note.
  const whole = shown.note_tweet ?? shown;
  const files = includes.media.filter(({ media_key }) => shown.attachments?.media_keys.includes(media_key));
  const card = whole.entities?.urls.findLast(({ title }) => title);
  return {
    key: shown.id,
    url: `https://x.com/i/status/${shown.id}`,
    source: "X",
    author: authorOf(shown, includes),
    publishedAt: shown.created_at,
    html: htmlOf(whole),
    tags: whole.entities?.hashtags.map(({ tag }) => tag) ?? [],
    attachments: [
      ...files.flatMap(attachmentsOf),
      ...(card
        ? linkCard({ url: card.expanded_url ?? card.url, title: card.title, picture: card.images[0]?.url })
        : []),
    ],
    sensitive: shown.possibly_sensitive,
  };
}

export function postOf(entry: Tweet, includes: Includes): SocialPost {
  const original = referenced(entry, "retweeted", includes);
  const quote = referenced(original ?? entry, "quoted", includes);
  const post = plainPostOf(original ?? entry, includes);
  return {
    ...post,
    key: entry.id,
    publishedAt: entry.created_at,
    repostedBy: original && authorOf(entry, includes),
    html: post.html + (quote ? quoteHtml(plainPostOf(quote, includes)) : ""),
  };
}
