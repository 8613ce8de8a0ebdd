import { dateOf, standIn, THEIR_DATE, THEIR_SECONDS } from "./service";

const TOKEN = "the-owner's-bearer-token";
const USERS = [
  { id: "7", username: "ada", name: "Ada" },
  { id: "8", username: "bob", name: "Bob" },
];

/** Real ids are too large for a number to hold. */
export function idOf(number) {
  return String(1_800_000_000_000_000_000n + BigInt(number));
}

export function tweet(number, fields = {}) {
  return { id: idOf(number), author_id: "7", created_at: dateOf(number), text: `Post ${number}`, ...fields };
}

function answer({ path, query, headers }, { posts, includes, oldestSearchable = "0" }) {
  if (headers.authorization !== `Bearer ${TOKEN}`)
    return { status: 401, body: { title: "Unauthorized", status: 401, detail: "Unauthorized" } };
  if (path === "/2/users/by/username/ada") return { body: { data: USERS[0] } };
  const isSearch = path === "/2/tweets/search/recent";
  if (!isSearch && path !== "/2/users/7/tweets")
    return { body: { errors: [{ title: "Not Found Error", detail: "Could not find user." }] } };
  if (isSearch && query.since_id < oldestSearchable) {
    const errors = [{ message: "'since_id' must be a tweet id created after 2024-01-01T00:00Z." }];
    return { status: 400, body: { title: "Invalid Request", errors } };
  }
  const cursor = isSearch ? query.next_token : query.pagination_token;
  const older = posts
    .filter(({ id }) => id >= oldestSearchable && id > (query.since_id ?? "") && (!cursor || id < cursor))
    .toReversed();
  const page = older.slice(0, query.max_results);
  const data = page.filter((post) => !post.hidden);
  const next_token = older.length > page.length ? page.at(-1).id : undefined;
  const meta = { result_count: data.length, newest_id: data[0]?.id, next_token };
  return { body: data.length ? { data, includes: { users: USERS, ...includes }, meta } : { meta } };
}

export const x = {
  plugin: "x",
  pageSize: 100,
  post: tweet,
  start: (posts) => standIn({ posts }, answer),
  config: ({ url }) => ({ apiUrl: url, token: TOKEN, account: "@Ada" }),
  isOlderPage: ({ query }) => "pagination_token" in query,
  rateLimit: (seconds) => ({
    status: 429,
    headers: { date: THEIR_DATE, "x-rate-limit-reset": THEIR_SECONDS + seconds },
    body: { title: "Too Many Requests", detail: "Too Many Requests", status: 429 },
  }),
};
