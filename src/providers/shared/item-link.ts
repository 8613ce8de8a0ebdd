import { type Item, summarise } from "information-aggregator/core";

/** Ten links of this length still fit one chat message. */
const MAX_LENGTH = 800;

/** Where a message sends its reader: to the item's own page, or to the item in the app if it has none that will do. */
export function itemLink(item: Item, context: { publicUrl: string }): string {
  const url = URL.parse(item.url ?? "");
  const usable = url && /^https?:$/.test(url.protocol) && !url.username && !url.password;
  return usable && url.href.length <= MAX_LENGTH ? url.href : summarise([item], context).appUrl;
}
