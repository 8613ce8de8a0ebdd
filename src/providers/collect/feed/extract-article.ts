// Extracts the main text of a web page. This file is imported on demand, because its libraries are slow to load and
// most feeds never need them.
import { Readability } from "@mozilla/readability";
import { parseHTML } from "linkedom";
import { rebaseHtml, resolveWebLink } from "./parse/links";

// A page beyond these limits is not read. Readability's running time grows faster than the size of the page, and it
// would hold up the other runs in this worker process.
const MAX_ELEMENTS = 20_000;
const MAX_DEPTH = 200;

function isTooDeep(element: Element, depth: number = 0): boolean {
  return depth > MAX_DEPTH || [...element.children].some((child) => isTooDeep(child, depth + 1));
}

/**
 * Adds the `<html>` and `<body>` tags if a page leaves them out. A browser would add them itself, but linkedom does
 * not.
 */
function withOuterTags(html: string): string {
  const withBody = /<body[\s>]/i.test(html)
    ? html
    : `<body>${html.replace(/<\/?(html|head|!doctype)\b[^<>]*>/gi, "")}</body>`;
  return /<html[\s>]/i.test(withBody) ? withBody : `<html>${withBody}</html>`;
}

/**
 * Returns a page's main content as HTML with absolute links, and the length of its text. Returns undefined if it finds
 * no article, and throws if the page is nested too deeply to read.
 */
export function extractArticle(html: string, pageUrl: string): { html: string; length: number } | undefined {
  const { document } = parseHTML(withOuterTags(html));
  if (isTooDeep(document.documentElement)) throw new Error(`Its tags are nested over ${MAX_DEPTH} deep.`);

  const baseHref = document.querySelector("base[href]")?.getAttribute("href") ?? "";
  const base = resolveWebLink(baseHref, pageUrl) ?? pageUrl;
  for (const element of document.querySelectorAll("base")) element.remove();
  const article = new Readability(document, { maxElemsToParse: MAX_ELEMENTS }).parse();
  if (!article?.content) return undefined;
  return {
    html: rebaseHtml(article.content, base),
    length: article.textContent?.replace(/\s+/g, " ").trim().length ?? 0,
  };
}
