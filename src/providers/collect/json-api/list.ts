// Collects a list's new entries. Each run reads from the first page until it reaches entries that are already stored.
// If it reaches its page limit first, the unread pages are saved as a gap, which later runs fill.
import type { Json, NewItem } from "information-aggregator/core";
import { findPathProblem } from "../../shared/item-fields";
import { fingerprint } from "../../shared/item-keys";
import { describePaths, valueAt } from "../../shared/json-path";
import { type KeyedItem, PageRejected, readPages } from "./read-pages";
import { firstRequest, type JsonResponse } from "./request";
import type { ApiContext, ApiSettings, ListCoverage, PageGap } from "./settings";

const MAX_PREVIEW_PAGES = 2;
/** No page of a gap is requested after this long, so that the run ends within the default time limit. */
const GAP_PAGING_MS = 40_000;
/**
 * The most gaps that are saved. Each holds a hash for every entry of one page, which may be thousands, and the size of
 * the state is limited.
 */
const MAX_GAPS = 8;
const MAX_GAP_REJECTIONS = 3;

/**
 * Returns a hash by which a later run can tell that the settings have changed. The login and the headers are left out,
 * because they are secrets and the state is not encrypted.
 */
function settingsFingerprint({ login: _login, headers: _headers, ...others }: ApiSettings): string {
  return fingerprint(Object.entries(others).sort());
}

/** Returns a short hash of an item's key for the state. The key itself can be as long as a URL. */
function keyHash({ key }: KeyedItem): string {
  return fingerprint(key).slice(0, 11);
}

function byDate(a: NewItem, b: NewItem): number {
  return String(a.publishedAt).localeCompare(String(b.publishedAt));
}

/** Sorts items by date if they all have one, and otherwise assumes that the API listed the newest first. */
function oldestFirst(items: KeyedItem[]): KeyedItem[] {
  const reversed = items.toReversed();
  return reversed.every((item) => item.publishedAt) ? reversed.sort(byDate) : reversed;
}

/** Whether a page is ordered from old to new, judged by its dates or else by its numeric ids. */
function isAscending(page: KeyedItem[]): boolean {
  const isDated = page.every((item) => item.publishedAt);
  const ranks = page.map((item) => (isDated ? new Date(item.publishedAt ?? "").getTime() : Number(item.key)));
  const neverFalls = ranks.every((rank, index) => (ranks[index - 1] ?? rank) <= rank);
  return neverFalls && new Set(ranks).size > 1;
}

/**
 * Whether a page ends with an entry that is already stored. Only the last entry counts, because an old entry may be
 * pinned to the top. It is always false for a page in ascending order, since such a list has its new entries at the
 * end.
 */
async function hasReachedStored({ knownKeys }: ApiContext, page: KeyedItem[]): Promise<boolean> {
  const last = page.at(-1);
  if (!last || isAscending(page)) return false;
  const known = await knownKeys([last.key]);
  return known.size > 0;
}

/**
 * Throws if a path in the settings finds nothing on the first page. If the same settings have worked before, that is
 * only a warning, because the current entries may just lack an optional field. A missing ID is always an error.
 */
function checkPaths(
  { config, log, preview }: ApiContext,
  { entries, response, hasWorkedBefore }: { entries: Json[]; response: JsonResponse; hasWorkedBefore: boolean },
): void {
  const fatal = findPathProblem(entries, hasWorkedBefore ? { keyPath: config.keyPath } : config);
  if (fatal) throw new Error(fatal);
  const problem = findPathProblem(entries, config);
  if (problem) log.warn(problem);

  const { paging, nextPath } = config;
  const usesNextPath = paging === "next" || paging === "cursor";
  if (preview && usesNextPath && nextPath && valueAt(response.document, nextPath) === undefined) {
    const cause = `The response has no "${nextPath}" for the next page: the path is wrong, or there is only one page.`;
    throw new Error(`${cause} ${describePaths(response.document)}`);
  }
}

/**
 * Whether a page is the last one of a gap, which it is if it ends with one of the entries in the gap's `until`. For a
 * gap without `until`, any stored entry counts.
 */
async function isEndOfGap(context: ApiContext, { until }: PageGap, page: KeyedItem[]): Promise<boolean> {
  if (!until) return hasReachedStored(context, page);
  // Reaching any stored entry is not enough. As a list grows, entries shift to later pages, so a numbered page can show
  // entries that were stored from the page before it. Only the last entry counts, because an old one may be pinned.
  const last = page.at(-1);
  return last !== undefined && until.includes(keyHash(last));
}

/** Reads the pages that earlier runs left unread, oldest gap first. Each emit also saves what remains of the gaps. */
async function fillGaps(context: ApiContext, coverage: ListCoverage, gaps: PageGap[], deadline: number): Promise<void> {
  const { config, log } = context;
  let maxPages = config.maxPages;
  for (const gap of gaps) {
    const isDone = (page: KeyedItem[]): Promise<boolean> => isEndOfGap(context, gap, page);
    const { items, count, next, failure } = await readPages(context, { from: gap.next, maxPages, deadline, isDone });
    maxPages -= count;
    gap.next = next ?? gap.next;
    if (failure instanceof PageRejected) {
      gap.refusals = (gap.refusals ?? 0) + 1;
      // The cursor may have expired. The only way to get a new one is to start again from the first page.
      gap.next = firstRequest(config);
    }
    const givesUp = (gap.refusals ?? 0) >= MAX_GAP_REJECTIONS;
    const backfill = Boolean(coverage.historyUnread);
    if (!next || givesUp) {
      coverage.gaps = coverage.gaps.filter((other) => other !== gap);
      coverage.historyUnread = undefined;
    }
    await context.emit(oldestFirst(items), { backfill });

    if (failure instanceof PageRejected) {
      if (givesUp) throw new Error(`Some older entries are missed, since their pages are refused. ${failure.message}`);
      log.warn(`The next run will try to reach the older pages again from the first page. ${failure.message}`);
    } else if (failure) {
      throw failure;
    }
    if (next) return;
  }
}

/**
 * Returns the gaps with a new one added. If there are `MAX_GAPS` already, the new gap is merged with the latest one:
 * the result starts where the new gap starts, and ends where the latest one ends.
 */
function withGap(gaps: PageGap[], gap: PageGap): PageGap[] {
  const last = gaps.at(-1);
  if (!last || gaps.length < MAX_GAPS) return [...gaps, gap];
  return [...gaps.slice(0, -1), { next: gap.next, until: last.until }];
}

/**
 * Collects the new entries, and then fills the gaps that earlier runs left. The new pages are stored only after all of
 * them have been read. If some were stored and a later one failed, the next run would stop at them and miss the rest.
 */
export async function collectList(context: ApiContext): Promise<NewItem[]> {
  const { config, state } = context;
  const deadline = performance.now() + GAP_PAGING_MS;
  const hasWorkedBefore = state.settings === settingsFingerprint(config);
  const { url, method, body, paging, nextPath, pageParameter, keyPath } = config;
  const list = fingerprint([url, method, body, paging, nextPath, pageParameter, keyPath]);
  const before = state.coverage?.list === list ? state.coverage : undefined;

  let reachedStored = false;
  const { items, firstPage, count, listPath, next, failure } = await readPages(context, {
    from: firstRequest(config),
    maxPages: context.preview ? Math.min(MAX_PREVIEW_PAGES, config.maxPages) : config.maxPages,
    onFirstPage: (entries, response) => checkPaths(context, { entries, response, hasWorkedBefore }),
    async isDone(page): Promise<boolean> {
      reachedStored ||= await hasReachedStored(context, page);
      // If the settings are new or have changed, reading continues past the stored entries, up to the page limit.
      return hasWorkedBefore && reachedStored;
    },
  });
  if (failure) throw failure;

  // A guessed path is saved, so that a change in the response's shape causes an error instead of a different guess.
  if (listPath !== config.listPath) await context.updateConfig({ listPath });
  if (items.length) state.settings = settingsFingerprint(listPath ? { ...config, listPath } : config);
  if (paging === "none") return oldestFirst(items);

  const earlierGaps = before?.gaps ?? [];
  const top = firstPage.length ? firstPage.map(keyHash) : (before?.top ?? []);
  const coverage: ListCoverage = { list, top, gaps: earlierGaps };
  const isHistoryUnread = before ? before.historyUnread : isAscending(firstPage);
  if (next && isHistoryUnread) coverage.historyUnread = true;
  state.coverage = coverage;

  // Unread pages become a gap only if reading stopped before it reached a stored entry. The pages that a first run
  // leaves unread are the list's history, and never become one.
  const leavesGap = next && !reachedStored && (before || hasWorkedBefore);
  // If the first page is unchanged, as in a list that grows at its end, this run left the same pages unread as the last
  // one. An existing gap then covers them already.
  const isCovered = earlierGaps.length > 0 && top.join() === before?.top.join();
  if (leavesGap && !isCovered) coverage.gaps = withGap(earlierGaps, { next, until: before?.top });
  if (next) {
    const advice = leavesGap ? "Later runs will read the rest." : "There may be more: allow more pages to get them.";
    const message = `Stopped after ${count} pages and ${items.length} entries. ${advice}`;
    context.log.warn(message);
    context.status({ message });
  }

  const gapsToFill = earlierGaps.filter((gap) => coverage.gaps.includes(gap));
  if (!gapsToFill.length || context.preview) return oldestFirst(items);
  // The new entries are stored first, so that a gap whose page keeps failing does not delay them.
  await context.emit(oldestFirst(items));
  await fillGaps(context, coverage, gapsToFill, deadline);
  if (!next && coverage.gaps.length) context.status({ message: "Later runs will read more of the older pages." });
  return [];
}
