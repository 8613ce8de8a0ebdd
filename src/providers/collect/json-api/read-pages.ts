// Reads consecutive pages of a list, and converts their entries to items with keys.
import type { Json, NewItem } from "information-aggregator/core";
import { entryToItem } from "../../shared/item-fields";
import { fingerprint, keysFromLinks } from "../../shared/item-keys";
import { nextRequest } from "./paging";
import { findList, firstRequest, type JsonResponse, readJsonResponse, sendRequest } from "./request";
import type { ApiContext, ApiPageRequest } from "./settings";

const MAX_ENTRIES = 10_000;
/** The statuses with which APIs respond to a page number beyond the last page. */
const PAST_THE_END_STATUSES = [400, 404];
/** The statuses with which APIs respond to an expired cursor, or to a page further back than they allow. */
const PAGE_REJECTED_STATUSES = [400, 404, 410, 422];

export type KeyedItem = NewItem & { key: string };

type ReadOptions = {
  from: ApiPageRequest;
  maxPages: number;
  /** No page is requested once `performance.now()` has reached this time. */
  deadline?: number;
  /** Called after each page that has a next page. Return true to stop there. */
  isDone(page: KeyedItem[]): Promise<boolean> | boolean;
  /** Called before the first page's entries are converted. It may throw to reject them. */
  onFirstPage?(entries: Json[], response: JsonResponse): void;
};

type PagesRead = {
  items: KeyedItem[];
  firstPage: KeyedItem[];
  /** The number of pages that were requested. */
  count: number;
  /** The path of the list, from the settings or guessed. */
  listPath?: string;
  /** The first page that was left unread, because of a limit or a failure. It is missing if reading finished. */
  next?: ApiPageRequest;
  /** The error that stopped the reading, if one did. */
  failure?: unknown;
};

/** The API rejected the request for a page after the first, probably because its cursor has expired. */
export class PageRejected extends Error {}

/**
 * Gives each item a key: its id, or else its link, or else a hash of its content. Entries that share an id or a link
 * get different keys if their content differs, so that one does not overwrite another.
 */
function withKeys(items: NewItem[], state: ApiContext["state"]): KeyedItem[] {
  const firstDataByContent = new Map<string, string>();
  const linked = items.map((item) => {
    const text = item.title ?? item.text ?? item.html;
    const content = fingerprint(text ? [text, item.publishedAt, item.url] : item.data);
    if (item.key) return { link: item.key, content };
    // Entries without an id can have the same text, date and link, and differ only in their other data. All but the
    // first of them get a hash of that data in their key.
    const data = fingerprint(item.data);
    if (!firstDataByContent.has(content)) firstDataByContent.set(content, data);
    if (firstDataByContent.get(content) !== data) return { link: `${content}#${data}`, content };
    return { link: item.url ?? content, content };
  });
  return keysFromLinks(linked, state).map((key, index) => ({ ...items[index], key }));
}

/** Fetches a page. Returns `undefined` if its number is past the end of the list. */
async function fetchPage(context: ApiContext, request: ApiPageRequest): Promise<JsonResponse | undefined> {
  const { config, log } = context;
  const response = await sendRequest(context, request);
  const isFirstPage = JSON.stringify(request) === JSON.stringify(firstRequest(config));
  if (isFirstPage) return readJsonResponse(response);
  if (config.paging === "page" && PAST_THE_END_STATUSES.includes(response.status)) {
    log(`The request for the next page returned ${response.status}, which is treated as the end of the list.`);
    return undefined;
  }
  return readJsonResponse(response).catch((error: Error) => {
    throw PAGE_REJECTED_STATUSES.includes(response.status) ? new PageRejected(error.message) : error;
  });
}

/**
 * Reads pages until the list ends, `isDone` returns true or a limit is reached. An error is returned as `failure`
 * instead of being thrown, so that the caller can keep the pages that were read before it.
 */
export async function readPages(context: ApiContext, options: ReadOptions): Promise<PagesRead> {
  const { config, state, log } = context;
  const { maxPages, deadline = Number.POSITIVE_INFINITY } = options;
  const source = new URL(config.url).hostname;
  const unkeyed: NewItem[] = [];
  const items = new Map<string, KeyedItem>();
  const requested = new Set<string>();
  let firstPage: KeyedItem[] | undefined;
  let { listPath } = config;

  /** Adds one page's entries to `items`, and returns the request for the next page if that should be read too. */
  async function readPage(request: ApiPageRequest): Promise<ApiPageRequest | undefined> {
    requested.add(JSON.stringify(request));
    const response = await fetchPage(context, request);
    if (!response) return undefined;
    const { path, entries } = findList(response, listPath);
    if (entries.length > MAX_ENTRIES) {
      throw new Error(`${response.site} sent ${entries.length} entries at once. Ask it for ${MAX_ENTRIES} or fewer.`);
    }
    if (!firstPage) options.onFirstPage?.(entries, response);
    if (entries.length && path !== "$") listPath = path;

    // Keys are computed for all pages so far, because entries on different pages can share a link too.
    const earlierCount = unkeyed.length;
    unkeyed.push(...entries.map((entry) => ({ ...entryToItem(entry, config, response.url), source })));
    const page = withKeys(unkeyed, state).slice(earlierCount);
    firstPage ??= page;
    const unseen = page.filter(({ key }) => !items.has(key));
    for (const item of unseen) items.set(item.key, item);

    if (page.length > 0 && !unseen.length) {
      log.warn("A page only repeats earlier ones. If the list has more pages, check the paging settings.");
      return undefined;
    }
    // With page numbers, an empty page is the end. With links or cursors, a filtered page can be empty and have a next
    // one.
    if (!page.length && config.paging === "page") return undefined;
    const next = nextRequest(config, request, response, log.warn);
    if (!next || requested.has(JSON.stringify(next))) return undefined;
    return (await options.isDone(page)) ? undefined : next;
  }

  let next: ApiPageRequest | undefined = options.from;
  let failure: unknown;
  try {
    while (next && requested.size < maxPages && items.size < MAX_ENTRIES && performance.now() < deadline) {
      next = await readPage(next);
    }
  } catch (error) {
    failure = error;
  }
  return { items: [...items.values()], firstPage: firstPage ?? [], count: requested.size, listPath, next, failure };
}
