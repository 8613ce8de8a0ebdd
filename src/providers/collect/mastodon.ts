// Follows an account or a hashtag through a Mastodon server's API. Mastodon calls a post a "status".
import {
  type Attachment,
  defineProvider,
  type FieldHints,
  PermanentError,
  type ProviderContext,
  responseError,
  secret,
  z,
} from "information-aggregator/core";
import { serviceUrlSetting } from "../shared/common-settings";
import { endpoint, expectJson, type QueryParameters, quoteService, rateLimitError, tryReadJson } from "../shared/http";
import {
  type Author,
  formatAuthor,
  linkCard,
  maxPagesSetting,
  postToItem,
  quoteHtml,
  repliesSetting,
  repostsSetting,
  requireFollowed,
  type SocialPost,
  textToHtml,
} from "../shared/social";
import {
  followTimeline,
  parsePosts,
  type TimelinePage,
  type TimelineRequest,
  type TimelineState,
} from "../shared/timeline";

const PAGE_SIZE = "40";
const MEDIA_TYPES: Record<string, string> = { image: "image/*", gifv: "video/*", video: "video/*", audio: "audio/*" };

/** Converts a pasted profile URL or @name to the form that the API expects: `name` or `name@host`. */
function normaliseAccount(pasted: string): string {
  const [, host, name] = /^https?:\/\/([^/]+)\/(?:@|users\/)([^/?#]+)/i.exec(pasted) ?? [];
  if (!name) return pasted.replace(/^@/, "");
  return name.includes("@") ? name : `${name}@${host}`;
}

const settings = z
  .object({
    server: serviceUrlSetting()
      .default("https://mastodon.social")
      .meta({
        title: "Server",
        description: "To follow an account, enter the account's own server. Other servers have only some of its posts.",
      } satisfies FieldHints),
    follow: z
      .enum(["account", "hashtag"])
      .default("account")
      .meta({ title: "Follow", labels: { account: "An account", hashtag: "A hashtag" } } satisfies FieldHints),
    account: z
      .string()
      .trim()
      .overwrite(normaliseAccount)
      .optional()
      .meta({
        title: "Account",
        description: "The account's name, or the URL of its profile.",
        placeholder: "@name@mastodon.social",
        when: { follow: ["account"] },
      } satisfies FieldHints),
    hashtag: z
      .string()
      .trim()
      .overwrite((tag) => tag.replace(/^#/, ""))
      .regex(/^[^\s#,./]*$/, "must be one hashtag, such as #astronomy")
      .optional()
      .meta({ title: "Hashtag", placeholder: "#astronomy", when: { follow: ["hashtag"] } } satisfies FieldHints),
    replies: repliesSetting,
    reposts: repostsSetting,
    token: secret()
      .trim()
      .optional()
      .meta({
        title: "Access token",
        description:
          "Needed only if the server requires a login. Create one on the server, under Preferences, then Development.",
        advanced: true,
      } satisfies FieldHints),
    maxPages: maxPagesSetting,
  })
  .superRefine(requireFollowed);

/** A position in the timeline is marked by a status id. */
type State = TimelineState<string>;
type Context = ProviderContext<z.output<typeof settings>, State>;

const text = z.string().nullish();
const errorSchema = z.object({ error: z.string() });
const pageSchema = z.array(z.looseObject({ id: z.string() }));
const accountSchema = z.object({ id: z.string(), acct: z.string(), display_name: text, url: text, avatar: text });
const mediaSchema = z.object({ type: z.string(), url: text, remote_url: text, preview_url: text, description: text });

const plainStatusSchema = z.object({
  id: z.string(),
  uri: z.string(),
  url: text,
  created_at: z.string(),
  account: accountSchema,
  content: text,
  spoiler_text: text,
  sensitive: z.boolean().nullish(),
  in_reply_to_id: text,
  in_reply_to_account_id: text,
  media_attachments: z.array(mediaSchema).catch([]),
  tags: z.array(z.object({ name: z.string() })).catch([]),
  card: z.object({ url: z.string(), title: text, image: text }).nullish().catch(undefined),
  poll: z
    .object({ options: z.array(z.object({ title: z.string() })) })
    .nullish()
    .catch(undefined),
});
const quotingStatusSchema = plainStatusSchema.extend({
  quote: z.object({ quoted_status: plainStatusSchema }).nullish().catch(undefined),
});
const statusSchema = quotingStatusSchema.extend({ reblog: quotingStatusSchema.nullish() });

type Status = z.output<typeof statusSchema>;

function authorOf({ acct, display_name }: Status["account"]): Author {
  // Custom emoji are images. In plain text they would appear as :code:, so they are removed.
  return { handle: acct, name: display_name?.replace(/\s*:\w{2,}:/g, "") };
}

/** Whether a status replies to someone else. A reply to one of the author's own posts does not count. */
function isReply({ in_reply_to_id, in_reply_to_account_id, account }: Status): boolean {
  return Boolean(in_reply_to_id) && in_reply_to_account_id !== account.id;
}

/** Returns the attachments for one media file: the file itself and, for a video, its preview image. */
function attachmentsOf(media: z.output<typeof mediaSchema>): Attachment[] {
  const { type, remote_url, preview_url } = media;
  // The type is "unknown" if this server has not copied the file from the server where it was posted.
  const url = type === "unknown" ? (remote_url ?? media.url) : (media.url ?? remote_url);
  if (!url) return [];
  const title = media.description || undefined;
  const attachments: Attachment[] = [{ url, type: MEDIA_TYPES[type], title }];
  if (preview_url && MEDIA_TYPES[type] === "video/*") attachments.push({ url: preview_url, type: "image/*", title });
  return attachments;
}

function toSocialPost(status: Status): SocialPost {
  const shown = status.reblog ?? status;
  const { card, poll, quote } = shown;
  const url = shown.url ?? shown.uri;
  const pollHtml = poll && `<ul>${poll.options.map(({ title }) => `<li>${textToHtml(title)}</li>`).join("")}</ul>`;
  const quotedHtml = quote && quoteHtml(toSocialPost(quote.quoted_status));
  return {
    // A status has a different id on each server, but the same URI everywhere.
    key: status.uri,
    url,
    source: URL.parse(url)?.host ?? "Mastodon",
    author: authorOf(shown.account),
    repostedBy: status.reblog ? authorOf(status.account) : undefined,
    publishedAt: status.created_at,
    html: [shown.content, pollHtml, quotedHtml].join(""),
    tags: shown.tags.map(({ name }) => name),
    attachments: [...shown.media_attachments.flatMap(attachmentsOf), ...(card ? linkCard(card) : [])],
    warning: shown.spoiler_text?.trim(),
    sensitive: Boolean(shown.sensitive),
  };
}

async function errorFrom(response: Response): Promise<Error> {
  if (response.status === 429) return rateLimitError(response, "x-ratelimit-reset");
  const body = await tryReadJson(response, errorSchema);
  const quote = quoteService(body?.error);
  if (!quote) return responseError(response);

  const permanent = (advice: string): Error =>
    new PermanentError(responseError(response, `${quote} ${advice}`).message);
  // A server responds with 422 when a timeline is only for its members.
  if ([401, 403, 422].includes(response.status)) return permanent("Enter a valid access token with read permission.");
  if ([404, 410].includes(response.status)) return permanent("Check the name and the server.");
  return responseError(response, quote);
}

async function get<Schema extends z.ZodType>(
  { path, query, schema }: { path: string; query: QueryParameters; schema: Schema },
  { config, fetch }: Context,
): Promise<z.output<Schema>> {
  const headers: Record<string, string> = { accept: "application/json" };
  if (config.token) headers.authorization = `Bearer ${config.token}`;
  const response = await fetch(endpoint(config.server, `/api/v1${path}`, query), { headers });
  if (!response.ok) throw await errorFrom(response);
  return expectJson(response, schema, "Mastodon");
}

/** Returns the API path of the timeline that the settings select, and names the provider after it. */
async function findTimeline(context: Context): Promise<string> {
  const { server, follow, account: acct, hashtag = "" } = context.config;
  if (follow === "hashtag") {
    const tag = encodeURIComponent(hashtag);
    context.describe({
      name: `#${hashtag} on ${new URL(server).host}`,
      siteUrl: endpoint(server, `/tags/${tag}`).href,
    });
    return `/timelines/tag/${tag}`;
  }
  const account = await get({ path: "/accounts/lookup", query: { acct }, schema: accountSchema }, context);
  context.describe({
    name: formatAuthor(authorOf(account)),
    siteUrl: account.url ?? undefined,
    iconUrl: account.avatar ?? undefined,
  });
  return `/accounts/${encodeURIComponent(account.id)}/statuses`;
}

async function collect(context: Context): Promise<void> {
  const { server, follow, replies, reposts } = context.config;
  const path = await findTimeline(context);
  const filters = follow === "account" ? { exclude_replies: String(!replies), exclude_reblogs: String(!reposts) } : {};

  async function read({ since, cursor }: TimelineRequest<string>): Promise<TimelinePage<string>> {
    const query = { limit: PAGE_SIZE, since_id: since, max_id: cursor, ...filters };
    const entries = await get({ path, query, schema: pageSchema }, context);
    const statuses = parsePosts(entries, { schema: statusSchema, namePaths: ["url", "uri", "id"], log: context.log });
    const wanted = statuses.filter((status) => replies || !isReply(status));
    return {
      items: wanted.map((status) => postToItem(toSocialPost(status))),
      top: entries[0]?.id,
      // A server may remove hidden posts from a full page, so a short page is not the end. Only an empty page is.
      next: entries.at(-1)?.id,
    };
  }
  await followTimeline({ identity: [server, path], read }, context);
}

export default defineProvider<typeof settings, State>({
  id: "mastodon",
  name: "Mastodon",
  version: "1.0.0",
  description: "Follows an account or a hashtag on a Mastodon server.",
  mode: "scheduled",
  schedule: "15m",
  previews: true,
  config: settings,
  collect,
});
