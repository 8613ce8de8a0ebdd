import { invalid } from "../model/errors";
import type { Page } from "../model/views";
import type { PageRequest } from "../store";

/** A page of a short list that is always read whole. */
export function pageOfAll<Result>(all: Result[], { limit, cursor }: PageRequest): Page<Result> {
  if (cursor && !/^\d+$/.test(cursor)) throw invalid({ cursor: "is not one that this list gave" });
  const start = Number(cursor ?? 0);
  return { results: all.slice(start, start + limit), next: start + limit < all.length ? String(start + limit) : null };
}
