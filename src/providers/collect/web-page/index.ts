// Follows a web page that has no feed. It either collects the entries that the page lists (`entries.ts`), or reports
// each change to the page's text (`watch.ts`).
import { runInNewContext } from "node:vm";
import { defineProvider, type NewItem, responseError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { requestHeaders } from "../../shared/credentials";
import { fingerprint } from "../../shared/item-keys";
import { guessEntrySelector, readEntries, withKeys } from "./entries";
import { parsePage, type WebPage } from "./page";
import { settings, type WebPageContext, type WebPageSettings, type WebPageState } from "./settings";
import { compareWithSnapshot } from "./watch";

const MAX_MEGABYTES = 10;
const TIME_LIMIT_SECONDS = 10;
const NOT_A_PAGE = /^(image|audio|video|font)\/|^application\/(pdf|zip|gzip)/i;

/**
 * Returns a hash by which a later run can tell that the settings have changed. The password and the headers' values are
 * left out, because they are secrets and the state is not encrypted.
 */
function settingsFingerprint({ login, headers = {}, ...others }: WebPageSettings): string {
  return fingerprint([Object.entries(others).sort(), login?.username, Object.keys(headers).sort()]);
}

/**
 * Runs synchronous work, and interrupts it if it takes too long. Some selectors are very slow even on a small page, and
 * would block the other runs in this worker. `node:vm` is used only for its timeout.
 */
function withTimeLimit<Result>(site: string, work: () => Result): Result {
  try {
    return runInNewContext("work()", { work }, { timeout: TIME_LIMIT_SECONDS * 1000 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new Error(`Reading the page from ${site} took over ${TIME_LIMIT_SECONDS} s. Try simpler selectors.`);
  }
}

/**
 * Requests the page. The request is conditional, so that the server can answer 304 if the page is unchanged. It is not
 * conditional after a change of settings, because even an unchanged page must then be read again.
 */
function download({ config, state, fetch }: WebPageContext): Promise<Response> {
  const headers: Record<string, string> = { accept: "text/html, application/xhtml+xml, */*;q=0.5" };
  if (state.settings === settingsFingerprint(config)) {
    if (state.etag) headers["if-none-match"] = state.etag;
    if (state.lastModified) headers["if-modified-since"] = state.lastModified;
  }
  return fetch(config.url, { headers: requestHeaders(config, headers) });
}

async function readPage(response: Response): Promise<WebPage> {
  if (!response.ok) throw responseError(response);
  const site = new URL(response.url).host;
  const type = response.headers.get("content-type") ?? "";
  if (NOT_A_PAGE.test(type)) throw new Error(`${site} sent a file (${type}), not a web page. Check the URL.`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (bytes.length > MAX_MEGABYTES * 2 ** 20) {
    throw new Error(`The page from ${site} is over ${MAX_MEGABYTES} MB. Use the URL of a smaller one.`);
  }
  const text = decodeBytes(bytes, type);
  const plain = /^text\/(plain|csv|markdown)/i.test(type);
  return withTimeLimit(site, () => parsePage(text, { url: response.url, plain }));
}

/** Returns the page's entries as items. `config` is the context's settings, with the entry selector filled in. */
function collectEntries(
  page: WebPage,
  config: WebPageSettings & { itemSelector: string },
  { state, log }: WebPageContext,
): NewItem[] {
  const hasWorkedBefore = state.settings === settingsFingerprint(config);
  const { entries, empty, problem } = withTimeLimit(page.site, () => readEntries(page, config));
  // A date, summary or image selector that finds nothing is an error at first. Once the same settings have worked, it
  // is only a warning, because the current entries may simply lack that field.
  if (problem && !hasWorkedBefore) throw new Error(problem);
  if (problem) log.warn(problem);
  if (empty) log.warn(`Skipped ${empty} of the matches of "${config.itemSelector}", which have no text or link.`);
  return withKeys(entries, state);
}

async function collect(context: WebPageContext): Promise<NewItem[]> {
  const { state } = context;
  let { config } = context;
  const response = await download(context);
  if (response.status === 304 && state.settings === settingsFingerprint(config)) return [];
  const page = await readPage(response);

  let items: NewItem[];
  let isBackfill = false;
  if (config.mode === "watch") {
    const comparison = withTimeLimit(page.site, () => compareWithSnapshot(page, config, state.snapshot));
    items = comparison.items;
    isBackfill = comparison.isFirst;
    state.snapshot = comparison.snapshot;
  } else {
    const itemSelector = config.itemSelector || withTimeLimit(page.site, () => guessEntrySelector(page));
    // A guessed selector is saved, so that a redesign of the page causes an error instead of a different guess.
    if (!config.itemSelector) await context.updateConfig({ itemSelector });
    const completeConfig = { ...config, itemSelector };
    config = completeConfig;
    items = collectEntries(page, completeConfig, context);
    state.snapshot = undefined;
  }

  state.settings = settingsFingerprint(config);
  state.etag = response.headers.get("etag") ?? undefined;
  state.lastModified = response.headers.get("last-modified") ?? undefined;
  context.describe({ name: page.title || page.site, siteUrl: page.url, iconUrl: page.icon });
  if (!isBackfill) return items;
  await context.emit(items, { backfill: true });
  return [];
}

export default defineProvider<typeof settings, WebPageState>({
  id: "web-page",
  name: "Web page",
  version: "1.0.0",
  description: "Follows a page that has no feed: collects the entries that it lists, or reports each change to it.",
  mode: "scheduled",
  schedule: "1h",
  previews: true,
  config: settings,
  collect,
});
