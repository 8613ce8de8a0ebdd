// The format in which X's API returns posts, which it calls tweets, and their conversion to a `SocialPost`.
import { decodeXML } from "entities/decode";
import { type Attachment, z } from "information-aggregator/core";
import { type Author, linkCard, linkHtml, quoteHtml, type SocialPost, textToHtml } from "../../shared/social";

/** Query parameters that request the fields used below. Without them, X returns only a tweet's id and text. */
export const REQUESTED_FIELDS = {
  "tweet.fields": "created_at,author_id,entities,attachments,referenced_tweets,note_tweet,possibly_sensitive",
  expansions:
    "author_id,attachments.media_keys,referenced_tweets.id,referenced_tweets.id.author_id," +
    "referenced_tweets.id.attachments.media_keys",
  "media.fields": "url,preview_image_url,alt_text,variants",
};

const text = z.string().optional();
const linkSchema = z.object({
  url: z.string(),
  expanded_url: text,
  display_url: text,
  title: text,
  media_key: text,
  images: z.array(z.object({ url: z.string() })).catch([]),
});
const bodySchema = z.object({
  text: z.string(),
  entities: z
    .object({ urls: z.array(linkSchema).catch([]), hashtags: z.array(z.object({ tag: z.string() })).catch([]) })
    .optional(),
});
const tweetSchema = bodySchema.extend({
  id: z.string(),
  author_id: text,
  created_at: text,
  possibly_sensitive: z.boolean().optional(),
  note_tweet: bodySchema.optional().catch(undefined),
  attachments: z.object({ media_keys: z.array(z.string()).default([]) }).optional(),
  referenced_tweets: z.array(z.object({ type: z.string(), id: z.string() })).default([]),
});
const mediaSchema = z.object({
  media_key: z.string(),
  url: text,
  preview_image_url: text,
  alt_text: text,
  variants: z.array(z.object({ url: z.string(), content_type: z.string(), bit_rate: z.number().default(0) })).catch([]),
});

export const userSchema = z.object({ id: z.string(), username: z.string(), name: text, profile_image_url: text });

/** A page of tweets. They refer to their authors, media and other tweets by id, and those are listed in `includes`. */
export const pageSchema = z.object({
  data: z.array(tweetSchema).default([]),
  includes: z
    .object({
      users: z.array(userSchema).catch([]),
      tweets: z.array(tweetSchema).catch([]),
      media: z.array(mediaSchema).catch([]),
    })
    .prefault({ users: [], tweets: [], media: [] }),
  meta: z.object({ result_count: z.number(), newest_id: text, next_token: text }),
});

type Tweet = z.output<typeof tweetSchema>;
type Includes = z.output<typeof pageSchema>["includes"];

function authorOf({ author_id }: Tweet, { users }: Includes): Author {
  const user = users.find(({ id }) => id === author_id);
  return { name: user?.name, handle: user?.username ?? author_id ?? "unknown" };
}

function findReferenced(tweet: Tweet, type: "retweeted" | "quoted", { tweets }: Includes): Tweet | undefined {
  const reference = tweet.referenced_tweets.find((candidate) => candidate.type === type);
  return tweets.find(({ id }) => id === reference?.id);
}

/** Returns the attachments for one media file: the best version of a video, and the image or the video's preview. */
function attachmentsOf(media: z.output<typeof mediaSchema>): Attachment[] {
  const title = media.alt_text;
  const [video] = media.variants.toSorted((a, b) => b.bit_rate - a.bit_rate);
  const image = media.url ?? media.preview_image_url;
  const attachments: Attachment[] = [];
  if (video) attachments.push({ url: video.url, type: video.content_type, title });
  if (image) attachments.push({ url: image, type: "image/*", title });
  return attachments;
}

/**
 * Converts a tweet's text to HTML. X sends the text with `&`, `<` and `>` escaped, and with every link shortened to a
 * t.co URL. The links are expanded here, except those to the tweet's own media, which are removed.
 */
function bodyHtml({ text, entities }: z.output<typeof bodySchema>): string {
  const pieces = text.split(/(https?:\/\/t\.co\/\w+)/).map((piece) => {
    const link = entities?.urls.find(({ url }) => url === piece);
    if (!link) return textToHtml(decodeXML(piece));
    return link.media_key ? "" : linkHtml(link.expanded_url ?? piece, link.display_url ?? piece);
  });
  const html = pieces.join("").trim();
  return html && `<p>${html}</p>`;
}

/** Converts a tweet by itself, ignoring any tweet that it reposts or quotes. */
function fromSingleTweet(tweet: Tweet, includes: Includes): SocialPost {
  // The `text` of a long tweet is truncated. The full text is in `note_tweet`.
  const body = tweet.note_tweet ?? tweet;
  const files = includes.media.filter(({ media_key }) => tweet.attachments?.media_keys.includes(media_key));
  const attachments = files.flatMap(attachmentsOf);
  const card = body.entities?.urls.findLast(({ title }) => title);
  if (card) {
    attachments.push(
      ...linkCard({ url: card.expanded_url ?? card.url, title: card.title, image: card.images[0]?.url }),
    );
  }
  return {
    key: tweet.id,
    url: `https://x.com/i/status/${tweet.id}`,
    source: "X",
    author: authorOf(tweet, includes),
    publishedAt: tweet.created_at,
    html: bodyHtml(body),
    tags: body.entities?.hashtags.map(({ tag }) => tag) ?? [],
    attachments,
    sensitive: tweet.possibly_sensitive,
  };
}

/** Converts a tweet from a timeline. A repost has the content of the original tweet, but its own key and date. */
export function fromTweet(tweet: Tweet, includes: Includes): SocialPost {
  const original = findReferenced(tweet, "retweeted", includes);
  const quote = findReferenced(original ?? tweet, "quoted", includes);
  const post = fromSingleTweet(original ?? tweet, includes);
  const quotedHtml = quote ? quoteHtml(fromSingleTweet(quote, includes)) : "";
  return {
    ...post,
    key: tweet.id,
    publishedAt: tweet.created_at,
    repostedBy: original && authorOf(tweet, includes),
    html: post.html + quotedHtml,
  };
}
