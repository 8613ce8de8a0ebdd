import { type Element, isTag } from "domhandler";
import { all, first, obstacleOn, type Page } from "./page";
import { lineOf } from "./text";

const CANDIDATES =
  ":is(article, li, tr, div, section, a, dt, p, h2, h3, h4):not(:is(nav, footer, aside, body > header, [role=navigation]) *)";
/** A class with a digit in it is mostly made by a build, or names one entry. */
const LASTING_CLASS = /^[a-z][a-z_-]*$/i;
const LONG_ENTRY = 200;

function nameOf({ name, attribs }: Element): string {
  const lasting = attribs.class?.split(/\s+/).find((word) => LASTING_CLASS.test(word));
  return `${name.replace(/[^\w-]/g, "\\$&")}${lasting ? `.${lasting}` : ""}`;
}

/** A selector for the page's entries: the repeated elements with links or headings that hold the most text. */
export function guessEntries(page: Page): string {
  const obstacle = obstacleOn(page);
  if (obstacle) throw new Error(obstacle);

  const groups = new Map<string, { count: number; score: number }>();
  for (const element of all(CANDIDATES, page.root)) {
    const { parent, name, attribs } = element;
    const hasHeading = Boolean(first("h1, h2, h3, h4", element));
    if (!parent || !isTag(parent) || !(hasHeading || attribs.href || first("a[href]", element))) continue;
    const selector = `${nameOf(parent)} > ${nameOf(element)}`;
    const weight = (name === "article" ? 3 : 1) * (hasHeading ? 2 : 1);
    const { count = 0, score = 0 } = groups.get(selector) ?? {};
    groups.set(selector, { count: count + 1, score: score + weight * Math.min(LONG_ENTRY, lineOf(element).length) });
  }
  const [best] = [...groups]
    .filter(([, { count, score }]) => count > 1 && score)
    .sort(([, a], [, b]) => b.score - a.score);
  if (best) return best[0];
  if (first("article", page.root)) return "article";
  throw new Error(
    `No list of entries was found on ${page.site}. Give a selector for them, or collect each change to the page. What a page's scripts add later cannot be seen.`,
  );
}
