import { runInNewContext } from "node:vm";
import { type NewItem, responseError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { requestHeaders } from "../../shared/credentials";
import { fingerprint } from "../../shared/fingerprint";
import { readEntries, withKeys } from "./entries";
import { guessEntries } from "./guess";
import { type Page, parsePage } from "./page";
import type { PageContext, Settings } from "./settings";
import { watch } from "./watch";

const MOST_MEGABYTES = 10;
const WORK_SECONDS = 10;
const NOT_A_PAGE = /^(image|audio|video|font)\/|^application\/(pdf|zip|gzip)/i;

/** Secrets are left out, as the state is not encrypted. */
function fingerprintOf({ login, headers = {}, ...open }: Settings): string {
  return fingerprint([Object.entries(open).sort(), login?.username, Object.keys(headers).sort()]);
}

/** Some selectors cost far more than the page's size suggests, and other runs wait for this worker meanwhile. */
function withinTime<Result>(site: string, work: () => Result): Result {
  try {
    return runInNewContext("work()", { work }, { timeout: WORK_SECONDS * 1000 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new Error(`Reading the page from ${site} took over ${WORK_SECONDS} s. Try simpler selectors.`);
  }
}

function download({ config, state, fetch }: PageContext): Promise<Response> {
  const own: Record<string, string> = { accept: "text/html, application/xhtml+xml, */*;q=0.5" };
  if (state.settings === fingerprintOf(config)) {
    if (state.etag) own["if-none-match"] = state.etag;
    if (state.lastModified) own["if-modified-since"] = state.lastModified;
  }
  return fetch(config.url, { headers: requestHeaders(config, own) });
}

async function readPage(response: Response): Promise<Page> {
  if (!response.ok) throw responseError(response);
  const site = new URL(response.url).host;
  const type = response.headers.get("content-type") ?? "";
  if (NOT_A_PAGE.test(type)) throw new Error(`${site} sent a file (${type}), not a web page. Check the address.`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (bytes.length > MOST_MEGABYTES * 2 ** 20) {
    throw new Error(`The page from ${site} is over ${MOST_MEGABYTES} MB. Use the address of a smaller one.`);
  }
  const text = decodeBytes(bytes, type);
  return withinTime(site, () =>
    parsePage(text, { url: response.url, plain: /^text\/(plain|csv|markdown)/i.test(type) }),
  );
}

export async function collect(context: PageContext): Promise<NewItem[]> {
  const { state } = context;
  let { config } = context;
  const response = await download(context);
  if (response.status === 304 && state.settings === fingerprintOf(config)) return [];
  const page = await readPage(response);

  let items: NewItem[];
  let isStart = false;
  if (config.mode === "watch") {
    const outcome = withinTime(page.site, () => watch(page, config, state.snapshot));
    ({ items, isStart } = outcome);
    state.snapshot = outcome.snapshot;
  } else {
    const itemSelector = config.itemSelector || withinTime(page.site, () => guessEntries(page));
    // The guess is kept, so that a page of another shape is an error and not another guess.
    if (!config.itemSelector) await context.updateConfig({ itemSelector });
    config = { ...config, itemSelector };
    const proven = state.settings === fingerprintOf(config);
    const { entries, empty, problem } = withinTime(page.site, () => readEntries(page, { ...config, itemSelector }));
    // Today's entries may well lack a picture that earlier ones had.
    if (problem && !proven) throw new Error(problem);
    if (problem) context.log.warn(problem);
    if (empty) context.log.warn(`Skipped ${empty} of the matches of "${itemSelector}", which have no text or link.`);
    items = withKeys(entries, state);
    state.snapshot = undefined;
  }

  state.settings = fingerprintOf(config);
  state.etag = response.headers.get("etag") ?? undefined;
  state.lastModified = response.headers.get("last-modified") ?? undefined;
  context.describe({ name: page.title || page.site, siteUrl: page.url, iconUrl: page.icon });
  if (!isStart) return items;
  await context.emit(items, { backfill: true });
  return [];
}
