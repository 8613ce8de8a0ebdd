// Follows an account or a search through X's API, for which the owner may pay by the post.
import {
  defineProvider,
  type FieldHints,
  PermanentError,
  type ProviderContext,
  responseError,
  secret,
  z,
} from "information-aggregator/core";
import { serviceUrlSetting } from "../../shared/common-settings";
import {
  endpoint,
  expectJson,
  type QueryParameters,
  quoteService,
  rateLimitError,
  tryReadJson,
} from "../../shared/http";
import {
  formatAuthor,
  maxPagesSetting,
  postToItem,
  repliesSetting,
  repostsSetting,
  requireFollowed,
} from "../../shared/social";
import { followTimeline, type TimelinePage, type TimelineRequest, type TimelineState } from "../../shared/timeline";
import { fromTweet, pageSchema, REQUESTED_FIELDS, userSchema } from "./tweet";

const PAGE_SIZE = "100";
/** A preview shows only a few posts and each one costs money, so it uses the smallest page that a search allows. */
const PREVIEW_PAGE_SIZE = "10";
/**
 * Used in place of the id of the last post read, to mean that every post which X still returns is new. It is never sent
 * to X.
 */
const BEGINNING = "0";

const ALLOWANCE_ADVICE = "Your allowance is used up. See your plan in X's developer console.";
const ADVICE_BY_STATUS: Record<number, string> = {
  400: "Check the account or the search.",
  401: "Check the bearer token.",
  402: ALLOWANCE_ADVICE,
  403: "Your plan or your app may not allow this. See X's developer console.",
};

const settings = z
  .object({
    token: secret()
      .trim()
      .min(1, "must be filled in")
      .meta({
        title: "Bearer token",
        description: "Copy it from your app in X's developer console. X may charge for each post that is read.",
      } satisfies FieldHints),
    follow: z
      .enum(["account", "search"])
      .default("account")
      .meta({ title: "Follow", labels: { account: "An account", search: "A search or hashtag" } } satisfies FieldHints),
    account: z
      .string()
      .trim()
      .overwrite((pasted) => /(?:x|twitter)\.com\/(\w+)/i.exec(pasted)?.[1] ?? pasted.replace(/^@/, ""))
      .regex(/^\w{0,15}$/, "must be a user name, such as @NASA")
      .optional()
      .meta({
        title: "Account",
        description: "The account's user name, or the URL of its profile.",
        placeholder: "@NASA",
        when: { follow: ["account"] },
      } satisfies FieldHints),
    search: z
      .string()
      .trim()
      .optional()
      .meta({
        title: "Search",
        description: "Written in X's own query language. A search covers only the last seven days.",
        placeholder: "#astronomy lang:en",
        when: { follow: ["search"] },
      } satisfies FieldHints),
    replies: repliesSetting.meta({
      title: "Include replies",
      description: "In a search, the later posts of a thread also count as replies.",
    }),
    reposts: repostsSetting,
    apiUrl: serviceUrlSetting()
      .default("https://api.x.com")
      .meta({ title: "API URL", advanced: true } satisfies FieldHints),
    maxPages: maxPagesSetting,
  })
  .superRefine(requireFollowed);

/** A position in the timeline is marked by a post's id. */
type State = TimelineState<string> & {
  /**
   * The account's id, saved because every look-up uses some of the owner's allowance. `asked` is the user name that was
   * looked up, so that a change of that setting causes a new look-up.
   */
  account: { asked: string; id: string };
};
type Context = ProviderContext<z.output<typeof settings>, State>;

/** The API endpoint that returns the posts to follow. `cursorName` is the name of its paging parameter. */
type TimelineEndpoint = { path: string; query: QueryParameters; cursorName: string };

const problemSchema = z.object({ title: z.string(), detail: z.string(), message: z.string() }).partial();
const errorSchema = problemSchema.extend({ errors: z.array(problemSchema).optional() });
/** X reports some failures, such as an unknown account, with status 200 and a body that has only errors. */
const onlyErrorsSchema = z.object({
  errors: z.array(problemSchema).min(1),
  data: z.never().optional(),
  meta: z.never().optional(),
});

/** A search covers the last seven days, and X rejects a `since_id` that is older than that. */
class SinceIdTooOld extends Error {}

function quoteError({ errors: [first] = [], detail, title }: z.output<typeof errorSchema>): string | undefined {
  return quoteService(first?.message ?? first?.detail ?? detail ?? title);
}

async function errorFrom(response: Response): Promise<Error> {
  const body = (await tryReadJson(response, errorSchema)) ?? {};
  // Reaching the monthly cap also causes a 429, which is recognised by its title. It is not treated as a rate limit,
  // because the reset time in its headers is only that of the short-term limit.
  const advice = body.title === "UsageCapExceeded" ? ALLOWANCE_ADVICE : ADVICE_BY_STATUS[response.status];
  if (!advice && response.status === 429) return rateLimitError(response, "x-rate-limit-reset");
  const quote = quoteError(body);
  if (!advice || !quote) return responseError(response, quote);
  const { message } = responseError(response, `${quote} ${advice}`);
  return /'since_id' must be/.test(quote) ? new SinceIdTooOld(message) : new PermanentError(message);
}

async function get<Schema extends z.ZodType>(
  { path, query, schema }: { path: string; query: QueryParameters; schema: Schema },
  { config, fetch }: Context,
): Promise<z.output<Schema>> {
  const response = await fetch(endpoint(config.apiUrl, `/2${path}`, query), {
    headers: { accept: "application/json", authorization: `Bearer ${config.token}` },
  });
  if (!response.ok) throw await errorFrom(response);
  const failure = await tryReadJson(response.clone(), onlyErrorsSchema);
  if (failure) {
    const advice = "Check that the account exists and is public.";
    throw new Error(["X returned no posts.", quoteError(failure), advice].filter(Boolean).join(" "));
  }
  return expectJson(response, schema, "X");
}

async function accountEndpoint(context: Context): Promise<TimelineEndpoint> {
  const { config, state } = context;
  const username = config.account?.toLowerCase() ?? "";
  if (state.account?.asked !== username || context.preview) {
    const path = `/users/by/username/${username}`;
    const query = { "user.fields": "profile_image_url" };
    const { data: user } = await get({ path, query, schema: z.object({ data: userSchema }) }, context);
    context.describe({
      name: formatAuthor({ name: user.name, handle: user.username }),
      siteUrl: `https://x.com/${user.username}`,
      iconUrl: user.profile_image_url,
    });
    state.account = { asked: username, id: user.id };
  }
  const excluded: string[] = [];
  if (!config.replies) excluded.push("replies");
  if (!config.reposts) excluded.push("retweets");
  return {
    path: `/users/${state.account.id}/tweets`,
    query: { exclude: excluded.join(",") || undefined },
    cursorName: "pagination_token",
  };
}

function searchEndpoint({ config, describe }: Context): TimelineEndpoint {
  const { search = "", replies } = config;
  describe({ name: `${search} on X`, siteUrl: `https://x.com/search?${new URLSearchParams({ q: search })}` });
  // Without the brackets, the exclusions would apply only to the last alternative of an OR.
  const query = `(${search}) -is:retweet${replies ? "" : " -is:reply"}`;
  return { path: "/tweets/search/recent", query: { query }, cursorName: "next_token" };
}

async function collect(context: Context): Promise<void> {
  const { path, query, cursorName } =
    context.config.follow === "search" ? searchEndpoint(context) : await accountEndpoint(context);

  async function read({ since, cursor }: TimelineRequest<string>): Promise<TimelinePage<string>> {
    const sinceId = since === BEGINNING ? undefined : since;
    const pageQuery = {
      ...query,
      ...REQUESTED_FIELDS,
      max_results: context.preview ? PREVIEW_PAGE_SIZE : PAGE_SIZE,
      since_id: sinceId,
      [cursorName]: cursor,
    };
    try {
      const page = await get({ path, query: pageQuery, schema: pageSchema }, context);
      const items = page.data.map((tweet) => postToItem(fromTweet(tweet, page.includes)));
      return { items, top: page.meta.newest_id, next: page.meta.next_token };
    } catch (error) {
      if (!sinceId || !(error instanceof SinceIdTooOld)) throw error;
      context.log.warn("The last post seen is over seven days old. X searches no further back, so some may be missed.");
      const page = await read({ cursor });
      // Replace the outdated marker even if there are no posts, so that the next run is not rejected again.
      return { ...page, top: page.top ?? BEGINNING };
    }
  }
  // The query is part of the identity, because a cursor is valid only for the query that returned it.
  await followTimeline({ identity: [path, query], read }, context);
}

export default defineProvider<typeof settings, State>({
  id: "x",
  name: "X",
  version: "1.0.0",
  description: "Follows an account, a search or a hashtag on X, with your own API token.",
  mode: "scheduled",
  schedule: "1h",
  previews: true,
  config: settings,
  collect,
});
