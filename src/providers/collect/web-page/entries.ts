import { is } from "css-select";
import { type AnyNode, type Element, isTag } from "domhandler";
import type { NewItem } from "information-aggregator/core";
import { cutLine } from "../../shared/cut";
import { asDate, asLink } from "../../shared/field-values";
import { fingerprint } from "../../shared/fingerprint";
import { linkKeys } from "../../shared/link-keys";
import { all, first, type Page, required } from "./page";
import type { PageContext, Settings } from "./settings";
import { lineOf, linesOf } from "./text";

const MOST_ENTRIES = 2000;
const LONGEST_TITLE = 300;
const LONGEST_SUMMARY = 1000;
const PICKED = [
  ["titleSelector", "title", "title"],
  ["linkSelector", "url", "link"],
  ["dateSelector", "publishedAt", "readable date"],
  ["summarySelector", "summary", "summary"],
  ["imageSelector", "attachments", "picture"],
] as const;

/** What a selector matches within an element, or else the element itself if it matches. */
function within(element: Element | undefined, selector: string): Element[] {
  if (!element) return [];
  const found = all(selector, element);
  return found.length || !is<AnyNode, Element>(element, selector) ? found : [element];
}

function enclosingLink({ parent }: Element): Element[] {
  if (!parent || !isTag(parent)) return [];
  return parent.name === "a" ? [parent] : enclosingLink(parent);
}

function linkAt(element: Element | undefined, base: string): string | undefined {
  if (!element) return undefined;
  return [...within(element, "a[href]"), ...enclosingLink(element), element]
    .map(({ attribs: { href } }) => (href === "#" ? undefined : asLink(href, base)))
    .find(Boolean);
}

function dateAt(element: Element): string | undefined {
  const { datetime, content, title } = (first("time", element) ?? element).attribs;
  return [datetime, content, title, lineOf(element)].map(asDate).find(Boolean);
}

/** A page that loads pictures lazily has a stand-in in `src`. */
function pictureAt(element: Element, base: string): string | undefined {
  const { attribs } = first("img", element) ?? element;
  const fromSet = (attribs["data-srcset"] ?? attribs.srcset)?.trim().split(/,?\s/)[0];
  const fromStyle = /url\(["']?([^"')]+)/.exec(attribs.style ?? "")?.[1];
  return [attribs["data-src"], attribs["data-lazy-src"], attribs.src, fromSet, fromStyle]
    .map((address) => asLink(address, base))
    .find(Boolean);
}

function headingOf(entry: Element): Element | undefined {
  const longestLink = (): Element[] => within(entry, "a[href]").sort((a, b) => lineOf(b).length - lineOf(a).length);
  const worded = (elements: Element[]): Element | undefined => elements.find((element) => lineOf(element));
  return (
    worded(within(entry, "h1, h2, h3, h4, h5, h6")) ??
    worded(all("[class*=title], [class*=headline]", entry)) ??
    worded(longestLink())
  );
}

function readEntry(entry: Element, config: Settings, { base, site }: Page): NewItem {
  const { titleSelector, linkSelector, dateSelector, summarySelector, imageSelector } = config;
  const heading = titleSelector ? within(entry, titleSelector)[0] : headingOf(entry);
  const title = heading || titleSelector ? lineOf(heading) : (linesOf(entry)[0] ?? "");
  const dates = within(entry, dateSelector || "time, [itemprop=datePublished], [class*=date], [class*=time]");
  const dated = dates.find(dateAt);
  const summary = summarySelector
    ? within(entry, summarySelector)
        .map((part) => lineOf(part))
        .join(" ")
    : lineOf(entry, new Set([heading, dated].filter((part) => part !== undefined)));
  const picture = within(entry, imageSelector || "img")
    .map((part) => pictureAt(part, base))
    .find(Boolean);
  return {
    title: cutLine(title, LONGEST_TITLE) || undefined,
    url: linkSelector ? linkAt(within(entry, linkSelector)[0], base) : (linkAt(heading, base) ?? linkAt(entry, base)),
    summary: summary && summary !== title ? cutLine(summary, LONGEST_SUMMARY) : undefined,
    publishedAt: dated && dateAt(dated),
    attachments: picture ? [{ url: picture, type: "image/*" }] : undefined,
    source: site,
  };
}

/** An entry is known by its link. Where there is none, or several entries share one, its words tell it apart. */
export function withKeys(entries: NewItem[], state: PageContext["state"]): NewItem[] {
  const nameOf = ({ url, title, publishedAt }: NewItem): string => fingerprint([url, title, publishedAt]);
  const summaries = new Map<string, Set<unknown>>();
  for (const entry of entries)
    summaries.set(nameOf(entry), (summaries.get(nameOf(entry)) ?? new Set()).add(entry.summary));
  const linked = entries.map((entry) => ({
    link: entry.url ?? nameOf(entry),
    content: summaries.get(nameOf(entry))?.size === 1 ? nameOf(entry) : fingerprint([nameOf(entry), entry.summary]),
  }));
  return linkKeys(linked, state).map((key, index) => ({ ...entries[index], key }));
}

/**
 * The page's entries, the last first; how many matches were `empty` of text and links; and a sentence about a selector
 * that gave nothing in any of them.
 */
export function readEntries(
  page: Page,
  config: Settings & { itemSelector: string },
): { entries: NewItem[]; empty: number; problem?: string } {
  const elements = required(page, config.itemSelector);
  if (elements.length > MOST_ENTRIES) {
    throw new Error(
      `"${config.itemSelector}" matches ${elements.length} elements. Narrow it to ${MOST_ENTRIES} or fewer.`,
    );
  }
  const read = elements.map((element) => readEntry(element, config, page));
  const [setting, field, noun] =
    PICKED.find(([name, part]) => config[name] && !read.some((entry) => entry[part])) ?? [];
  const problem =
    setting &&
    `"${config[setting]}" finds no ${noun} in any entry that "${config.itemSelector}" matches. Check the selector, or leave it empty.`;
  const entries = read.filter(({ title, url, summary }) => title || url || summary);
  if (field === "title" || field === "url") throw new Error(problem);
  if (!entries.length)
    throw new Error(
      `What "${config.itemSelector}" matches has no text or link. The page's scripts may fill it in, and they are not run.`,
    );
  return { entries: entries.reverse(), empty: read.length - entries.length, problem };
}
