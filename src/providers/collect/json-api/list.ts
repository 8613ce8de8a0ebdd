import type { Json, NewItem } from "information-aggregator/core";
import { pathProblem, toItem } from "../../shared/field-item";
import { fingerprint } from "../../shared/fingerprint";
import { linkKeys } from "../../shared/link-keys";
import { pathsThatExist, valueAt } from "../../shared/path";
import { findList } from "./find-list";
import { nextTarget } from "./paging";
import { type Answer, firstTarget, readAnswer, send, type Target } from "./request";
import type { ApiContext, Coverage, Gap, Settings } from "./settings";

type Keyed = NewItem & { key: string };

const MOST_ENTRIES = 10_000;
const PREVIEWED_PAGES = 2;
/** How APIs answer a page number beyond their last. */
const PAST_THE_END = [400, 404];
/** How APIs answer a cursor that has expired, or a page deeper than they allow. */
const PAGE_REFUSED = [400, 404, 410, 422];
/** No page of a gap is begun after this long, so that the run ends within the default time limit. */
const GAP_PAGING_MS = 40_000;
/** Each gap holds the keys of one page, which may be thousands. */
const MAX_GAPS = 8;
const MAX_GAP_REFUSALS = 3;

function fingerprintOf({ login: _login, headers: _headers, ...open }: Settings): string {
  return fingerprint(Object.entries(open).sort());
}

/** Entries that share an id or a link are told apart by what they say, so that none overwrites another. */
function withKeys(items: NewItem[], state: ApiContext["state"]): Keyed[] {
  const firstData = new Map<string, string>();
  const linked = items.map((item) => {
    const words = item.title ?? item.text ?? item.html;
    const content = fingerprint(words ? [words, item.publishedAt, item.url] : item.data);
    if (item.key) return { link: item.key, content };
    // Entries without an id may also have the same words, and differ only in their other fields.
    const data = fingerprint(item.data);
    if (!firstData.has(content)) firstData.set(content, data);
    if (firstData.get(content) !== data) return { link: `${content}#${data}`, content };
    return { link: item.url ?? content, content };
  });
  return linkKeys(linked, state).map((key, index) => ({ ...items[index], key }));
}

function byDate(a: NewItem, b: NewItem): number {
  return String(a.publishedAt).localeCompare(String(b.publishedAt));
}

/** Whether a page runs from old to new, by its dates or else by its numeric ids. */
function ascends(page: Keyed[]): boolean {
  const isDated = page.every((item) => item.publishedAt);
  const ranks = page.map((item) => (isDated ? new Date(item.publishedAt ?? "").getTime() : Number(item.key)));
  const neverFalls = ranks.every((rank, index) => (ranks[index - 1] ?? rank) <= rank);
  return neverFalls && new Set(ranks).size > 1;
}

/** It is the last entry that counts, as an old one may be pinned on top. A list that grows at its end is read on. */
async function reachesKnown({ knownKeys }: ApiContext, page: Keyed[]): Promise<boolean> {
  const last = page.at(-1);
  if (!last || ascends(page)) return false;
  return (await knownKeys([last.key])).size > 0;
}

/** A path that has worked before may name a field that today's entries leave out. An ID must always be there. */
function checkPaths(
  { config, log, preview }: ApiContext,
  { entries, answer, proven }: { entries: Json[]; answer: Answer; proven: boolean },
): void {
  const fatal = pathProblem(entries, proven ? { keyPath: config.keyPath } : config);
  if (fatal) throw new Error(fatal);
  const problem = pathProblem(entries, config);
  if (problem) log.warn(problem);

  const { paging, nextPath } = config;
  if (preview && nextPath && ["next", "cursor"].includes(paging) && valueAt(answer.document, nextPath) === undefined) {
    const cause = `The answer has no "${nextPath}" for the next page: the path is wrong, or there is only one page.`;
    throw new Error(`${cause} ${pathsThatExist(answer.document)}`);
  }
}

/** A stretch of pages to read. It ends at the last page, or where `isDone` says so. */
type Stretch = {
  from: Target;
  maxPages: number;
  deadline?: number;
  isDone(page: Keyed[]): Promise<boolean> | boolean;
  /** Called with the first page before it is used, and may throw. */
  onFirstPage?(entries: Json[], answer: Answer): void;
};

/** `next` is the first page that was left unread, because of a limit or of `failure`. */
type Pages = { items: Keyed[]; firstPage: Keyed[]; count: number; listPath?: string; next?: Target; failure?: unknown };

class PageRefused extends Error {}

/** Gives nothing for a page past the end of the list. */
async function fetchPage(context: ApiContext, target: Target): Promise<Answer | undefined> {
  const { config, log } = context;
  const response = await send(context, target);
  if (JSON.stringify(target) === JSON.stringify(firstTarget(config))) return readAnswer(response);
  if (config.paging === "page" && PAST_THE_END.includes(response.status)) {
    log(`A further page was answered with ${response.status}, which is taken for the end of the list.`);
    return undefined;
  }
  return readAnswer(response).catch((error: Error) => {
    throw PAGE_REFUSED.includes(response.status) ? new PageRefused(error.message) : error;
  });
}

async function readPages(context: ApiContext, stretch: Stretch): Promise<Pages> {
  const { config, state, log } = context;
  const { maxPages, deadline = Number.POSITIVE_INFINITY } = stretch;
  const source = new URL(config.url).hostname;
  const read: NewItem[] = [];
  const items = new Map<string, Keyed>();
  const asked = new Set<string>();
  let firstPage: Keyed[] | undefined;
  let { listPath } = config;

  /** Takes a page's entries, and gives the request for the next page if that is wanted. */
  async function readPage(target: Target): Promise<Target | undefined> {
    asked.add(JSON.stringify(target));
    const answer = await fetchPage(context, target);
    if (!answer) return undefined;
    const { path, entries } = findList(answer, listPath);
    if (entries.length > MOST_ENTRIES) {
      throw new Error(`${answer.site} sent ${entries.length} entries at once. Ask it for ${MOST_ENTRIES} or fewer.`);
    }
    if (!firstPage) stretch.onFirstPage?.(entries, answer);
    if (entries.length && path !== "$") listPath = path;

    // Keyed together with the earlier pages, since entries on different pages may share a link too.
    const earlier = read.length;
    read.push(...entries.map((entry) => ({ ...toItem(entry, config, answer.url), source })));
    const page = withKeys(read, state).slice(earlier);
    firstPage ??= page;
    const unseen = page.filter(({ key }) => !items.has(key));
    for (const item of unseen) items.set(item.key, item);
    const repeats = page.length > 0 && !unseen.length;
    if (repeats) log.warn("A page only repeats earlier ones. If the list has more pages, check the paging settings.");
    // A filtered page can be empty and still name a next one. A count has no such end mark.
    if (repeats || (!page.length && config.paging === "page")) return undefined;
    const next = nextTarget(config, target, answer, log.warn);
    return next && !asked.has(JSON.stringify(next)) && !(await stretch.isDone(page)) ? next : undefined;
  }

  let next: Target | undefined = stretch.from;
  let failure: unknown;
  try {
    while (next && asked.size < maxPages && items.size < MOST_ENTRIES && performance.now() < deadline) {
      next = await readPage(next);
    }
  } catch (error) {
    failure = error;
  }
  return { items: [...items.values()], firstPage: firstPage ?? [], count: asked.size, listPath, next, failure };
}

function oldestFirst(items: Keyed[]): Keyed[] {
  const reversed = items.toReversed();
  return reversed.every((item) => item.publishedAt) ? reversed.sort(byDate) : reversed;
}

function warn(context: ApiContext, message: string): void {
  context.log.warn(message);
  context.status({ message });
}

/** Keys can be as long as URLs, so the state holds their fingerprints. */
function markOf({ key }: Keyed): string {
  return fingerprint(key).slice(0, 11);
}

/** Whether a page ends in the entries that a gap leads up to. */
async function endsGap(context: ApiContext, { until }: Gap, page: Keyed[]): Promise<boolean> {
  if (!until) return reachesKnown(context, page);
  // Known entries do not end it: as a list grows, a numbered page shows entries that were stored from the page before.
  // Only the end of a page counts, as an old entry may be pinned on top.
  return page.slice(-1).some((item) => until.includes(markOf(item)));
}

/** Reads on in the gaps that earlier runs left, the oldest first, and emits each stretch with what is left of them. */
async function fillGaps(context: ApiContext, coverage: Coverage, gaps: Gap[], deadline: number): Promise<void> {
  const { config, log } = context;
  let maxPages = config.maxPages;
  for (const gap of gaps) {
    const isDone = (page: Keyed[]): Promise<boolean> => endsGap(context, gap, page);
    const { items, count, next, failure } = await readPages(context, { from: gap.next, maxPages, deadline, isDone });
    maxPages -= count;
    gap.next = next ?? gap.next;
    if (failure instanceof PageRefused) {
      gap.refusals = (gap.refusals ?? 0) + 1;
      // A cursor may have expired, and then only the first page leads to a new one.
      gap.next = firstTarget(config);
    }
    const givesUp = (gap.refusals ?? 0) >= MAX_GAP_REFUSALS;
    if (!next || givesUp) coverage.gaps = coverage.gaps.filter((other) => other !== gap);
    const backfill = Boolean(coverage.historyUnread);
    if (!next || givesUp) coverage.historyUnread = undefined;
    await context.emit(oldestFirst(items), { backfill });

    if (failure instanceof PageRefused) {
      if (givesUp) throw new Error(`Some older entries are missed, since their pages are refused. ${failure.message}`);
      log.warn(`The older pages will be sought again from the first page. ${failure.message}`);
    } else if (failure) throw failure;
    if (next) return;
  }
}

/** The gaps with one more. Past their limit, the latest is widened to cover it. */
function withGap(gaps: Gap[], gap: Gap): Gap[] {
  const last = gaps.at(-1);
  if (!last || gaps.length < MAX_GAPS) return [...gaps, gap];
  return [...gaps.slice(0, -1), { next: gap.next, until: last.until }];
}

/**
 * Reads from the first page up to known entries. Nothing of that is stored before all of it is read, since the next
 * run would stop at the stored entries. What the page limit leaves unread is recorded as a gap, for later runs.
 */
export async function collectList(context: ApiContext): Promise<NewItem[]> {
  const { config, state } = context;
  const deadline = performance.now() + GAP_PAGING_MS;
  const proven = state.settings === fingerprintOf(config);
  const { url, method, body, paging, nextPath, pageParameter, keyPath } = config;
  const list = fingerprint([url, method, body, paging, nextPath, pageParameter, keyPath]);
  const before = state.coverage?.list === list ? state.coverage : undefined;
  let reachedKnown = false;
  const { items, firstPage, count, listPath, next, failure } = await readPages(context, {
    from: firstTarget(config),
    maxPages: context.preview ? Math.min(PREVIEWED_PAGES, config.maxPages) : config.maxPages,
    onFirstPage: (entries, answer) => checkPaths(context, { entries, answer, proven }),
    async isDone(page): Promise<boolean> {
      reachedKnown ||= await reachesKnown(context, page);
      return proven && reachedKnown;
    },
  });
  if (failure) throw failure;

  // The guess is kept, so that an answer of another shape is an error and not another guess.
  if (listPath !== config.listPath) await context.updateConfig({ listPath });
  if (items.length) state.settings = fingerprintOf({ ...config, ...(listPath && { listPath }) });
  if (paging === "none") return oldestFirst(items);

  const earlierGaps = before?.gaps ?? [];
  const top = firstPage.length ? firstPage.map(markOf) : (before?.top ?? []);
  const coverage: Coverage = { list, top, gaps: earlierGaps };
  if (next && (before ? before.historyUnread : ascends(firstPage))) coverage.historyUnread = true;
  state.coverage = coverage;
  // What a first run leaves unread is the list's history, and no gap.
  const leavesGap = next && !reachedKnown && (before || proven);
  // A list that grows at its end leaves the same pages unread in every run, and one gap covers them.
  const isCovered = earlierGaps.length > 0 && top.join() === before?.top.join();
  if (leavesGap && !isCovered) coverage.gaps = withGap(earlierGaps, { next, until: before?.top });
  if (next) {
    const rest = leavesGap ? "Later runs will read the rest." : "There may be more: allow more pages to get them.";
    warn(context, `Stopped after ${count} pages and ${items.length} entries. ${rest}`);
  }
  const due = earlierGaps.filter((gap) => coverage.gaps.includes(gap));
  if (!due.length || context.preview) return oldestFirst(items);

  // Stored first, so that a page of a gap that keeps failing holds up nothing new.
  await context.emit(oldestFirst(items));
  await fillGaps(context, coverage, due, deadline);
  if (!next && coverage.gaps.length) context.status({ message: "Later runs will read more of the older pages." });
  return [];
}
