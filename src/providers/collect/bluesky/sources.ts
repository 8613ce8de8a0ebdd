import { PermanentError, z } from "information-aggregator/core";
import { nameOf } from "../../shared/social-item";
import type { Api } from "./api";
import { authorOf, profileShape, wantsLogin } from "./post";
import { profileUrl } from "./rich-text";
import type { BlueskyContext } from "./settings";

const limit = "50";
const cursor = z.string().nullish();
const feedShape = z.object({ feed: z.array(z.unknown()), cursor });
const foundShape = z.object({ posts: z.array(z.unknown()), cursor });

type Feed = z.output<typeof feedShape>;

/** Pages of feed entries, newest first. */
export type Source = { identity: string[]; page(cursor?: string): Promise<Feed> };

export async function accountSource(api: Api, { config, describe }: BlueskyContext): Promise<Source> {
  const profile = await api.get("app.bsky.actor.getProfile", { actor: config.account }, profileShape);
  if (wantsLogin(profile) && !api.loggedIn) {
    throw new PermanentError(
      `@${profile.handle} is shown only to people who are logged in. Enter your handle and an app password.`,
    );
  }
  describe({ name: nameOf(authorOf(profile)), siteUrl: profileUrl(profile.did), iconUrl: profile.avatar });
  const filter = config.replies ? "posts_with_replies" : "posts_and_author_threads";
  return {
    identity: ["account", profile.did],
    page: (cursor) => api.get("app.bsky.feed.getAuthorFeed", { actor: profile.did, filter, limit, cursor }, feedShape),
  };
}

export function searchSource(api: Api, { config, describe }: BlueskyContext): Source {
  const { search: q = "" } = config;
  describe({ name: `${q} on Bluesky`, siteUrl: `https://bsky.app/search?${new URLSearchParams({ q })}` });
  return {
    identity: ["search", q],
    async page(cursor): Promise<Feed> {
      const found = await api.get("app.bsky.feed.searchPosts", { q, sort: "latest", limit, cursor }, foundShape);
      return { feed: found.posts.map((post) => ({ post })), cursor: found.cursor };
    },
  };
}
