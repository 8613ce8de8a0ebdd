import type { Marks } from "./mark-cache";

/** Whether these marks can bring an item into a filter that left it out. */
export function canEnterFilter(filter: string, marks: Marks): boolean {
  return [...filter.matchAll(/(-?)is:(unread|read|starred)/gi)].some(([, minus, word = ""]) => {
    const state = word.toLowerCase();
    const wanted = (state === "unread") === (minus === "-");
    return marks[state === "starred" ? "starred" : "read"] === wanted;
  });
}
