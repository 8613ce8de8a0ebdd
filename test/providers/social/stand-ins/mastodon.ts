import { dateOf, standIn, THEIR_DATE, THEIR_SECONDS } from "./service";

export const ADA = { id: "7", acct: "ada", display_name: "Ada :verified:", url: "https://example.social/@ada" };

export function status(number, fields = {}) {
  return {
    id: String(number),
    uri: `https://example.social/users/ada/statuses/${number}`,
    url: `https://example.social/@ada/${number}`,
    created_at: dateOf(number),
    account: ADA,
    content: `<p>Post ${number}</p>`,
    spoiler_text: "",
    media_attachments: [],
    tags: [],
    reblog: null,
    card: null,
    ...fields,
  };
}

function answer({ path, query }, { posts }) {
  if (path === "/api/v1/accounts/lookup" && /^ada(@example\.social)?$/.test(query.acct)) return { body: ADA };
  if (!["/api/v1/accounts/7/statuses", "/api/v1/timelines/tag/caf%C3%A9"].includes(path))
    return { status: 404, body: { error: "Record not found" } };
  const { since_id = -1, max_id = Infinity, limit = 20 } = query;
  const page = posts
    .filter(({ id }) => Number(id) > Number(since_id) && Number(id) < Number(max_id))
    .filter((post) => !(query.exclude_reblogs === "true" && post.reblog))
    .toReversed()
    .slice(0, Math.min(40, limit));
  return { body: page.filter((post) => !post.hidden) };
}

export const mastodon = {
  plugin: "mastodon",
  pageSize: 40,
  post: status,
  start: (posts) => standIn({ posts }, answer),
  config: ({ url }) => ({ server: url, account: "@ada" }),
  isOlderPage: ({ query }) => "max_id" in query,
  rateLimit: (seconds) => ({
    status: 429,
    headers: { date: THEIR_DATE, "x-ratelimit-reset": new Date((THEIR_SECONDS + seconds) * 1000).toISOString() },
    body: { error: "Too many requests" },
  }),
};
