import { Readability } from "@mozilla/readability";
import { parseHTML } from "linkedom";
import { rebaseHtml, resolveWebLink } from "./links";

// Readability's work grows faster than the page does, and other runs share this worker.
const MAX_ELEMENTS = 20_000;
const MAX_DEPTH = 200;

/** The main text of a web page, as HTML with absolute links. */
export function extractArticle(html: string, address: string): { html: string; length: number } | undefined {
  // The DOM library does not supply the outer tags that a page may leave out.
  const body = /<body[\s>]/i.test(html)
    ? html
    : `<body>${html.replace(/<\/?(html|head|!doctype)\b[^<>]*>/gi, "")}</body>`;
  const { document } = parseHTML(/<html[\s>]/i.test(body) ? body : `<html>${body}</html>`);
  if (isTooDeep(document.documentElement)) throw new Error(`Its tags are nested over ${MAX_DEPTH} deep.`);

  const base = resolveWebLink(document.querySelector("base[href]")?.getAttribute("href") ?? "", address) ?? address;
  for (const element of document.querySelectorAll("base")) element.remove();
  const article = new Readability(document, { maxElemsToParse: MAX_ELEMENTS }).parse();
  if (!article?.content) return undefined;
  return {
    html: rebaseHtml(article.content, base),
    length: article.textContent?.replace(/\s+/g, " ").trim().length ?? 0,
  };
}

function isTooDeep(element: Element, depth: number = 0): boolean {
  return depth > MAX_DEPTH || [...element.children].some((child) => isTooDeep(child, depth + 1));
}
