import { type Log, z } from "information-aggregator/core";
import { followTimeline, type Page, readablePosts } from "../../shared/gap-paging";
import { itemOf, type SocialPost } from "../../shared/social-item";
import { openApi, Refused } from "./api";
import { type Entry, isBehind, type Place, placeOf, reaches } from "./place";
import { authorOf, isReply, postOf, postShape, profileShape, timeOf, wantsLogin } from "./post";
import type { BlueskyContext } from "./settings";
import { accountSource, searchSource } from "./sources";

const entryShape = z.object({
  post: postShape,
  // The other reason, a pin, has neither field.
  reason: z
    .object({ by: profileShape, indexedAt: z.string().transform(Date.parse).pipe(z.number()) })
    .optional()
    .catch(undefined),
});

type FeedEntry = Entry & z.output<typeof entryShape>;

function entriesOf(feed: unknown[], log: Log): FeedEntry[] {
  return readablePosts(feed, { shape: entryShape, namePaths: ["post.uri"], log }).map(({ post, reason }) => ({
    post,
    reason,
    // A repost has an id of its own, or an old post that is reposted would pass for one already seen.
    id: reason ? `${post.uri} reposted by ${reason.by.did}` : post.uri,
    time: reason?.indexedAt ?? timeOf(post),
  }));
}

export async function collect(context: BlueskyContext): Promise<void> {
  const { config, log } = context;
  const api = await openApi(context);
  const source = config.follow === "search" ? searchSource(api, context) : await accountSource(api, context);

  function isWanted({ post, reason }: FeedEntry): boolean {
    const isChosen = reason ? config.reposts : config.replies || !isReply(post);
    if (!isChosen || api.loggedIn || !wantsLogin(post.author)) return isChosen;
    log.warn(`Skipped a post by @${post.author.handle}, who is shown only to people who are logged in.`);
    return false;
  }

  function socialPostOf({ id, time, post, reason }: FeedEntry): SocialPost {
    const repostedBy = reason && authorOf(reason.by);
    return { ...postOf(post, api.loggedIn), key: id, publishedAt: new Date(time).toISOString(), repostedBy };
  }

  async function read({ since, cursor }: { since?: Place; cursor?: string }): Promise<Page<Place>> {
    const page = await source.page(cursor).catch((error: unknown) => {
      // A search can be paged only so deep. Asking again for ever would hold up every newer post.
      if (!cursor || config.follow !== "search" || !(error instanceof Refused)) throw error;
      log.warn(`Some older posts are missed, since Bluesky pages no further. ${error.message}`);
      return { feed: [], cursor: undefined };
    });
    const entries = entriesOf(page.feed, log);
    return {
      items: entries.filter((one) => !isBehind(one, since) && isWanted(one)).map((one) => itemOf(socialPostOf(one))),
      top: placeOf(entries),
      next: reaches(entries, since) ? undefined : (page.cursor ?? undefined),
    };
  }
  await followTimeline({ identity: source.identity, read }, context);
}
