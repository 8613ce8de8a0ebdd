import type { Item } from "@/server/api/types";

/** An item needs no title, but a row needs words. */
export function headline(item: Pick<Item, "title" | "excerpt" | "url" | "series" | "data">): string {
  const data = item.data === undefined ? "" : JSON.stringify(item.data).slice(0, 200);
  return item.title || item.excerpt || item.url || item.series || data || "Untitled";
}
