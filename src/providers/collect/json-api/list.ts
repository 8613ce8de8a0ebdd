import type { Json, NewItem } from "information-aggregator/core";
import { pathProblem, toItem } from "../../shared/field-item";
import { fingerprint } from "../../shared/fingerprint";
import { linkKeys } from "../../shared/link-keys";
import { pathsThatExist, valueAt } from "../../shared/path";
import { findList } from "./find-list";
import { nextTarget } from "./paging";
import { type Answer, firstTarget, readAnswer, send, type Target } from "./request";
import type { ApiContext, Settings } from "./settings";

type Keyed = NewItem & { key: string };

const MOST_ENTRIES = 10_000;
const PREVIEWED_PAGES = 2;
/** How APIs answer a page number beyond their last. */
const PAST_THE_END = [400, 404];

function fingerprintOf({ login: _login, headers: _headers, ...open }: Settings): string {
  return fingerprint(Object.entries(open).sort());
}

/** Entries that share an id or a link are told apart by what they say, so that none overwrites another. */
function withKeys(items: NewItem[], state: ApiContext["state"]): Keyed[] {
  const linked = items.map((item) => {
    const words = item.title ?? item.text ?? item.html;
    const content = fingerprint(words ? [words, item.publishedAt, item.url] : item.data);
    return { link: item.key ?? item.url ?? content, content };
  });
  return linkKeys(linked, state).map((key, index) => ({ ...items[index], key }));
}

function byDate(a: NewItem, b: NewItem): number {
  return String(a.publishedAt).localeCompare(String(b.publishedAt));
}

/** It is the last entry that counts, as an old one may be pinned on top. A list that grows at its end is read on. */
async function reachesKnown({ knownKeys }: ApiContext, page: Keyed[]): Promise<boolean> {
  const [first, last] = [page[0], page.at(-1)];
  const ascends = page.every((item, index) => item.publishedAt && byDate(page[index - 1] ?? item, item) <= 0);
  if (!first || !last || (ascends && byDate(first, last) < 0)) return false;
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

/** Nothing is stored before every page is read: the next run would stop at the stored ones, and leave a gap. */
export async function collectList(context: ApiContext): Promise<NewItem[]> {
  const { config, state } = context;
  const proven = state.settings === fingerprintOf(config);
  const maxPages = context.preview ? Math.min(PREVIEWED_PAGES, config.maxPages) : config.maxPages;
  const items = new Map<string, Keyed>();
  const asked = new Set<string>();
  let { listPath } = config;
  let target: Target | undefined = firstTarget(config);

  while (target && !asked.has(JSON.stringify(target))) {
    if (asked.size >= maxPages || items.size >= MOST_ENTRIES) {
      const message = `Stopped after ${asked.size} pages and ${items.size} entries. There may be more: allow more pages, or run it more often.`;
      context.log.warn(message);
      context.status({ message });
      break;
    }
    const isFirst = asked.add(JSON.stringify(target)).size === 1;
    const response = await send(context, target);
    if (!isFirst && config.paging === "page" && PAST_THE_END.includes(response.status)) break;
    const answer = await readAnswer(response);
    const { path, entries } = findList(answer, listPath);
    if (entries.length > MOST_ENTRIES) {
      throw new Error(`${answer.site} sent ${entries.length} entries at once. Ask it for ${MOST_ENTRIES} or fewer.`);
    }
    if (isFirst) checkPaths(context, { entries, answer, proven });
    if (entries.length && path !== "$") listPath = path;

    const page = withKeys(
      entries.map((entry) => toItem(entry, config, answer.url)),
      state,
    );
    const unseen = page.filter(({ key }) => !items.has(key));
    for (const item of unseen) items.set(item.key, item);
    // A filtered page can be empty and still name a next one. A count has no such end mark.
    const isSpent = !unseen.length && (page.length > 0 || config.paging === "page");
    const next: Target | undefined = isSpent ? undefined : nextTarget(config, target, answer);
    target = next && proven && (await reachesKnown(context, page)) ? undefined : next;
  }

  // The guess is kept, so that an answer of another shape is an error and not another guess.
  if (listPath !== config.listPath) context.updateConfig({ listPath });
  if (items.size) state.settings = fingerprintOf({ ...config, ...(listPath && { listPath }) });
  const oldestFirst = [...items.values()].reverse();
  return oldestFirst.every((item) => item.publishedAt) ? oldestFirst.sort(byDate) : oldestFirst;
}
