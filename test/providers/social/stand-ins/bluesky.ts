import { dateOf, standIn, THEIR_DATE, THEIR_SECONDS } from "./service";

export const ADA = { did: "did:plc:ada", handle: "ada.bsky.social", displayName: "Ada" };
export const LOGIN = { identifier: "me.bsky.social", appPassword: "abcd-efgh-ijkl-mnop" };

export function entry(number, { record, reason, ...fields } = {}) {
  const { author = ADA } = fields;
  const post = {
    uri: `at://${author.did}/app.bsky.feed.post/${number}`,
    author,
    indexedAt: dateOf(number),
    record: { text: `Post ${number}`, createdAt: dateOf(number), ...record },
    ...fields,
  };
  return { post, reason };
}

function pageOf(posts, { limit, cursor }) {
  const timeOf = ({ post, reason }) => reason?.indexedAt ?? post.indexedAt;
  const older = posts.filter((one) => !cursor || timeOf(one) < cursor).toReversed();
  const page = older.slice(0, limit);
  return {
    feed: page.filter(({ post }) => !post.hidden),
    cursor: older.length > limit ? timeOf(page.at(-1)) : undefined,
  };
}

function answer({ path, query, headers, raw }, { posts, pinned, profile = ADA }) {
  const refuse = (status, error, message) => ({ status, body: { error, message } });
  const method = path.replace("/xrpc/", "");
  if (method === "com.atproto.server.createSession") {
    const { identifier, password } = JSON.parse(raw);
    if (identifier === LOGIN.identifier && password === LOGIN.appPassword) return { body: { accessJwt: "jwt" } };
    return refuse(401, "AuthenticationRequired", "Invalid identifier or password");
  }
  if (method === "app.bsky.actor.getProfile")
    return query.actor === ADA.handle ? { body: profile } : refuse(400, "InvalidRequest", "Profile not found");
  const { feed, cursor } = pageOf(posts, query);
  if (method === "app.bsky.feed.getAuthorFeed")
    return { body: { feed: pinned && !query.cursor ? [pinned, ...feed] : feed, cursor } };
  if (headers.authorization !== "Bearer jwt") return refuse(401, "AuthMissing", "Authentication Required");
  return { body: { posts: feed.map(({ post }) => post), cursor } };
}

export const bluesky = {
  plugin: "bluesky",
  pageSize: 50,
  post: entry,
  start: (posts) => standIn({ posts }, answer),
  config: ({ url }) => ({ apiUrl: url, loginUrl: url, account: "@ada" }),
  isOlderPage: ({ query }) => "cursor" in query,
  rateLimit: (seconds) => ({
    status: 429,
    headers: { date: THEIR_DATE, "ratelimit-reset": THEIR_SECONDS + seconds },
    body: { error: "RateLimitExceeded", message: "Rate Limit Exceeded" },
  }),
};
