// Follows an account or a search on Bluesky.
import {
  defineProvider,
  type FieldHints,
  type Log,
  PermanentError,
  type ProviderContext,
  secret,
  z,
} from "information-aggregator/core";
import { serviceUrlSetting } from "../../shared/common-settings";
import {
  formatAuthor,
  maxPagesSetting,
  postToItem,
  repliesSetting,
  repostsSetting,
  requireFollowed,
  type SocialPost,
} from "../../shared/social";
import {
  followTimeline,
  parsePosts,
  type TimelinePage,
  type TimelineRequest,
  type TimelineState,
} from "../../shared/timeline";
import { type BlueskyApi, openApi, RejectedRequest } from "./api";
import {
  authorOf,
  fromBlueskyPost,
  isLoginRequired,
  isReply,
  postSchema,
  profileSchema,
  profileUrl,
  sortTimeOf,
} from "./post";

const PAGE_SIZE = "50";

/** Converts a pasted profile URL, @handle or bare name to a full handle. */
function normaliseHandle(pasted: string): string {
  const name = /\/profile\/([^/?#]+)/.exec(pasted)?.[1] ?? pasted.replace(/^@/, "");
  return /^[a-z\d-]+$/i.test(name) ? `${name}.bsky.social` : name;
}

const handleSetting = z.string().trim().overwrite(normaliseHandle).optional();

const settings = z
  .object({
    follow: z
      .enum(["account", "search"])
      .default("account")
      .meta({ title: "Follow", labels: { account: "An account", search: "A search or hashtag" } } satisfies FieldHints),
    account: handleSetting.meta({
      title: "Account",
      description: "The account's handle, or the URL of its profile.",
      placeholder: "name.bsky.social",
      when: { follow: ["account"] },
    } satisfies FieldHints),
    search: z
      .string()
      .trim()
      .optional()
      .meta({ title: "Search", placeholder: "#astronomy", when: { follow: ["search"] } } satisfies FieldHints),
    replies: repliesSetting,
    reposts: repostsSetting,
    identifier: handleSetting.meta({
      title: "Your handle",
      description: "Needed for a search, and for an account that is visible only to people who are logged in.",
    } satisfies FieldHints),
    appPassword: secret()
      .trim()
      .optional()
      .meta({
        title: "App password",
        description: "Create one in Bluesky's settings, under Privacy and security. Do not enter your usual password.",
      } satisfies FieldHints),
    apiUrl: serviceUrlSetting()
      .default("https://public.api.bsky.app")
      .meta({
        title: "API URL",
        description: "Used when no app password is set.",
        advanced: true,
      } satisfies FieldHints),
    loginUrl: serviceUrlSetting()
      .default("https://bsky.social")
      .meta({
        title: "Your account's server",
        description: "Used when an app password is set.",
        advanced: true,
      } satisfies FieldHints),
    maxPages: maxPagesSetting,
  })
  .superRefine(requireFollowed)
  .superRefine((config, check) => {
    const needsLogin = config.follow === "search" || config.appPassword;
    if (!needsLogin) return;
    for (const field of ["identifier", "appPassword"] as const) {
      if (!config[field]) check.addIssue({ code: "custom", path: [field], message: "must be filled in to log in" });
    }
  });

/**
 * Marks how far a timeline has been read, by recording the page that was its newest at the time. One post's id would
 * not be enough, because Bluesky's ids are not ordered and its API cannot return "the posts since this one".
 */
type Marker = {
  /** The ids of all entries on that page. If some of them are deleted, the others still mark the position. */
  ids: string[];
  /** The time of that page's last entry. Anything older counts as read, even if all of `ids` have been deleted. */
  floor: number;
};

type State = TimelineState<Marker>;
type Context = ProviderContext<z.output<typeof settings>, State>;

const feedPageSchema = z.object({ feed: z.array(z.unknown()), cursor: z.string().nullish() });
const searchPageSchema = z.object({ posts: z.array(z.unknown()), cursor: z.string().nullish() });
const entrySchema = z.object({
  post: postSchema,
  // Set for a repost. A pinned post has a `reason` too, but it has neither of these fields and so becomes `undefined`.
  reason: z
    .object({ by: profileSchema, indexedAt: z.string().transform(Date.parse).pipe(z.number()) })
    .optional()
    .catch(undefined),
});

type FeedPage = z.output<typeof feedPageSchema>;
type FeedEntry = z.output<typeof entrySchema> & { id: string; time: number };

/** An account's posts or the results of a search, which are read in pages, newest first. */
type PostFeed = { identity: string[]; fetchPage(cursor?: string): Promise<FeedPage> };

async function accountFeed(api: BlueskyApi, { config, describe }: Context): Promise<PostFeed> {
  const profile = await api.get("app.bsky.actor.getProfile", { actor: config.account }, profileSchema);
  if (isLoginRequired(profile) && !api.loggedIn) {
    throw new PermanentError(
      `@${profile.handle} is shown only to people who are logged in. Enter your handle and an app password.`,
    );
  }
  describe({ name: formatAuthor(authorOf(profile)), siteUrl: profileUrl(profile.did), iconUrl: profile.avatar });
  const filter = config.replies ? "posts_with_replies" : "posts_and_author_threads";
  const query = { actor: profile.did, filter, limit: PAGE_SIZE };
  return {
    identity: ["account", profile.did],
    fetchPage: (cursor) => api.get("app.bsky.feed.getAuthorFeed", { ...query, cursor }, feedPageSchema),
  };
}

function searchFeed(api: BlueskyApi, { config, describe }: Context): PostFeed {
  const { search = "" } = config;
  describe({ name: `${search} on Bluesky`, siteUrl: `https://bsky.app/search?${new URLSearchParams({ q: search })}` });
  return {
    identity: ["search", search],
    async fetchPage(cursor): Promise<FeedPage> {
      const query = { q: search, sort: "latest", limit: PAGE_SIZE, cursor };
      const found = await api.get("app.bsky.feed.searchPosts", query, searchPageSchema);
      return { feed: found.posts.map((post) => ({ post })), cursor: found.cursor };
    },
  };
}

function parseEntries(feed: unknown[], log: Log): FeedEntry[] {
  return parsePosts(feed, { schema: entrySchema, namePaths: ["post.uri"], log }).map(({ post, reason }) => ({
    post,
    reason,
    // A repost gets its own id. Otherwise the repost of an old post would be mistaken for a post that was already read.
    id: reason ? `${post.uri} reposted by ${reason.by.did}` : post.uri,
    time: reason?.indexedAt ?? sortTimeOf(post),
  }));
}

function markerOf(page: FeedEntry[]): Marker | undefined {
  const last = page.at(-1);
  return last && { ids: page.map(({ id }) => id), floor: last.time };
}

function isAlreadyRead({ id, time }: FeedEntry, marker?: Marker): boolean {
  return marker !== undefined && (marker.ids.includes(id) || time < marker.floor);
}

/**
 * Whether a page ends with an entry that was already read, so that paging can stop. Only the last entry counts, because
 * an old post may be pinned above new ones.
 */
function hasReachedMarker(page: FeedEntry[], marker?: Marker): boolean {
  const last = page.at(-1);
  return last !== undefined && isAlreadyRead(last, marker);
}

async function collect(context: Context): Promise<void> {
  const { config, log } = context;
  const api = await openApi(context);
  const feed = config.follow === "search" ? searchFeed(api, context) : await accountFeed(api, context);

  function isWanted({ post, reason }: FeedEntry): boolean {
    const matchesSettings = reason ? config.reposts : config.replies || !isReply(post);
    if (!matchesSettings) return false;
    if (api.loggedIn || !isLoginRequired(post.author)) return true;
    log.warn(`Skipped a post by @${post.author.handle}, who is shown only to people who are logged in.`);
    return false;
  }

  function toSocialPost({ id, time, post, reason }: FeedEntry): SocialPost {
    return {
      ...fromBlueskyPost(post, api.loggedIn),
      key: id,
      publishedAt: new Date(time).toISOString(),
      repostedBy: reason && authorOf(reason.by),
    };
  }

  async function read({ since, cursor }: TimelineRequest<Marker>): Promise<TimelinePage<Marker>> {
    const page = await feed.fetchPage(cursor).catch((error: unknown) => {
      // Bluesky rejects the pages of a search beyond a certain depth. Such a page is treated as the end of the results,
      // because retrying it for ever would block all newer posts.
      if (!cursor || config.follow !== "search" || !(error instanceof RejectedRequest)) throw error;
      log.warn(`Some older posts are missed, since Bluesky returns no more pages for this search. ${error.message}`);
      return { feed: [], cursor: undefined };
    });
    const entries = parseEntries(page.feed, log);
    const wanted = entries.filter((entry) => !isAlreadyRead(entry, since) && isWanted(entry));
    return {
      items: wanted.map((entry) => postToItem(toSocialPost(entry))),
      top: markerOf(entries),
      next: hasReachedMarker(entries, since) ? undefined : (page.cursor ?? undefined),
    };
  }
  await followTimeline({ identity: feed.identity, read }, context);
}

export default defineProvider<typeof settings, State>({
  id: "bluesky",
  name: "Bluesky",
  version: "1.0.0",
  description: "Follows an account, a search or a hashtag on Bluesky.",
  mode: "scheduled",
  schedule: "15m",
  previews: true,
  config: settings,
  collect,
});
