import { z } from "information-aggregator/core";
import { followTimeline, type Page, readablePosts } from "../../shared/gap-paging";
import { endpoint } from "../../shared/service";
import { itemOf, nameOf } from "../../shared/social-item";
import { get } from "./api";
import type { MastodonContext } from "./settings";
import { accountShape, authorOf, isReply, postOf, statusShape } from "./status";

const PAGE_SIZE = "40";
const pageShape = z.array(z.looseObject({ id: z.string() }));

async function findTimeline(context: MastodonContext): Promise<string> {
  const { server, follow, account: acct, hashtag = "" } = context.config;
  if (follow === "hashtag") {
    const tag = encodeURIComponent(hashtag);
    context.describe({
      name: `#${hashtag} on ${new URL(server).host}`,
      siteUrl: endpoint(server, `/tags/${tag}`).href,
    });
    return `/timelines/tag/${tag}`;
  }
  const account = await get({ path: "/accounts/lookup", query: { acct }, shape: accountShape }, context);
  context.describe({
    name: nameOf(authorOf(account)),
    siteUrl: account.url ?? undefined,
    iconUrl: account.avatar ?? undefined,
  });
  return `/accounts/${encodeURIComponent(account.id)}/statuses`;
}

export async function collect(context: MastodonContext): Promise<void> {
  const { server, follow, replies, reposts } = context.config;
  const path = await findTimeline(context);
  const filters = follow === "account" && { exclude_replies: String(!replies), exclude_reblogs: String(!reposts) };

  async function read({ since, cursor }: { since?: string; cursor?: string }): Promise<Page<string>> {
    const query = { limit: PAGE_SIZE, since_id: since, max_id: cursor, ...filters };
    const entries = await get({ path, query, shape: pageShape }, context);
    const statuses = readablePosts(entries, { shape: statusShape, namePaths: ["url", "uri", "id"], log: context.log });
    return {
      items: statuses.filter((status) => replies || !isReply(status)).map((status) => itemOf(postOf(status))),
      top: entries[0]?.id,
      // A server may drop hidden posts from a page after filling it, so only an empty page is the end.
      next: entries.at(-1)?.id,
    };
  }
  await followTimeline({ identity: [server, path], read }, context);
}
