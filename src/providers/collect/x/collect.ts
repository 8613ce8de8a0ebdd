import { z } from "information-aggregator/core";
import { followTimeline, type Page } from "../../shared/gap-paging";
import { itemOf, nameOf } from "../../shared/social-item";
import { get, PlaceTooOld } from "./api";
import { FIELDS, pageShape, postOf, userShape } from "./post";
import type { XContext } from "./settings";

const PAGE_SIZE = "100";
/** Posts are paid for, and a preview shows few. A search allows no smaller page. */
const PREVIEW_SIZE = "10";
/** A place before every post that X still gives. */
const BEGINNING = "0";

type Source = { path: string; query: Record<string, string | undefined>; cursorName: string };

async function accountSource(context: XContext): Promise<Source> {
  const { config, state } = context;
  const asked = config.account?.toLowerCase() ?? "";
  if (state.account?.asked !== asked || context.preview) {
    const [path, query] = [`/users/by/username/${asked}`, { "user.fields": "profile_image_url" }];
    const { data: user } = await get({ path, query, shape: z.object({ data: userShape }) }, context);
    context.describe({
      name: nameOf({ name: user.name, handle: user.username }),
      siteUrl: `https://x.com/${user.username}`,
      iconUrl: user.profile_image_url,
    });
    state.account = { asked, id: user.id };
  }
  const exclude = [!config.replies && "replies", !config.reposts && "retweets"].filter(Boolean).join(",") || undefined;
  return { path: `/users/${state.account.id}/tweets`, query: { exclude }, cursorName: "pagination_token" };
}

function searchSource({ config, describe }: XContext): Source {
  const { search: q = "", replies } = config;
  describe({ name: `${q} on X`, siteUrl: `https://x.com/search?${new URLSearchParams({ q })}` });
  // Without the brackets, the exclusions would bind only to the last side of an OR.
  const query = `(${q}) -is:retweet${replies ? "" : " -is:reply"}`;
  return { path: "/tweets/search/recent", query: { query }, cursorName: "next_token" };
}

export async function collect(context: XContext): Promise<void> {
  const { path, query, cursorName } =
    context.config.follow === "search" ? searchSource(context) : await accountSource(context);

  async function read({ since, cursor }: { since?: string; cursor?: string }): Promise<Page<string>> {
    const since_id = since === BEGINNING ? undefined : since;
    const paging = { max_results: context.preview ? PREVIEW_SIZE : PAGE_SIZE, since_id, [cursorName]: cursor };
    try {
      const page = await get({ path, query: { ...query, ...FIELDS, ...paging }, shape: pageShape }, context);
      const items = page.data.map((entry) => itemOf(postOf(entry, page.includes)));
      return { items, top: page.meta.newest_id, next: page.meta.next_token };
    } catch (error) {
      if (!since_id || !(error instanceof PlaceTooOld)) throw error;
      context.log.warn("The last post seen is over seven days old. X searches no further back, so some may be missed.");
      const page = await read({ cursor });
      return { ...page, top: page.top ?? BEGINNING };
    }
  }
  // A cursor holds only for the query that gave it.
  await followTimeline({ identity: [path, query], read }, context);
}
