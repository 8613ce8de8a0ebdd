// Parses a web page, and finds elements and text in it.
import { selectAll, selectOne } from "css-select";
import { type AnyNode, type Document, type Element, isTag, isText } from "domhandler";
import { parse } from "parse5";
import { adapter } from "parse5-htmlparser2-tree-adapter";
import { asLink } from "../../shared/field-values";
import { escapeHtml, truncateLine } from "../../shared/text";

const MAX_CHARACTERS = 2_500_000;
const MAX_ELEMENTS = 60_000;
const MAX_DEPTH = 1000;
/** A page with more characters of text than this is never treated as a login or error page. */
const MAX_ERROR_PAGE_LENGTH = 600;

/** Comments, scripts, styles and the base64 data of embedded images. */
const NEVER_READ = /<!--.*?(?:-->|$)|<(script|style)(?=[\s>])[^<>]*(?<!\/)>.*?(?:<\/\1\s*>|$)|;base64,[\w+/=]+/gis;
const ERROR_TITLE =
  /^(error\b|[45]\d\d\b|just a moment|attention required|access denied|forbidden|too many requests|(page )?not found|service (temporarily )?unavailable|bad gateway|internal server error)/i;
const INVISIBLE_TAG = /^(script|style|noscript|template|svg|iframe)$/;
const CELL_TAG = /^(td|th|option)$/;
const BLOCK_TAG =
  /^(address|article|aside|blockquote|br|caption|dd|details|div|dl|dt|fieldset|figcaption|figure|footer|form|h[1-6]|header|hr|li|main|nav|ol|p|pre|section|summary|table|tr|ul)$/;

export type WebPage = {
  root: Document;
  url: string;
  /** The URL that the page's relative links are resolved against. */
  base: string;
  /** The page's host, for error messages and for an item's `source`. */
  site: string;
  title: string;
  icon?: string;
};

export function queryAll(selector: string, within: AnyNode): Element[] {
  return selectAll<AnyNode, Element>(selector, within);
}

export function queryOne(selector: string, within: AnyNode): Element | undefined {
  return selectOne<AnyNode, Element>(selector, within) ?? undefined;
}

/** Returns the white space that separates an element's text from the text around it. */
function separatorFor(tag: string): string {
  if (BLOCK_TAG.test(tag)) return "\n";
  return CELL_TAG.test(tag) ? " " : "";
}

/** Returns a node's text, split into lines as a browser would show it. The markup's indentation makes no difference. */
export function textLines(root: AnyNode, ignored: ReadonlySet<AnyNode> = new Set()): string[] {
  const pieces: string[] = [];
  function visit(node: AnyNode, preformatted: boolean): void {
    if (isText(node)) pieces.push(preformatted ? node.data : node.data.replace(/\s+/g, " "));
    if (!isTag(node) || INVISIBLE_TAG.test(node.name) || ignored.has(node)) return;
    const separator = separatorFor(node.name);
    pieces.push(separator);
    for (const child of node.children) visit(child, preformatted || node.name === "pre");
    pieces.push(separator);
  }
  visit(root, false);
  return pieces
    .join("")
    .split("\n")
    .map((line) => line.replace(/[\s\p{Cc}]+/gu, " ").trim())
    .filter(Boolean);
}

/** Returns a node's visible text on one line. */
export function visibleText(node: AnyNode | undefined, ignored?: ReadonlySet<AnyNode>): string {
  return node ? textLines(node, ignored).join(" ") : "";
}

/**
 * Removes comments and the content of scripts, styles and embedded images, which make up most of a large page. The tags
 * themselves stay, because `:nth-child` selectors count them.
 */
function stripUnreadContent(html: string): string {
  return html.replace(NEVER_READ, (found, tag?: string) => {
    if (tag) return `<${tag}></${tag}>`;
    return found.startsWith(";") ? "," : "";
  });
}

/**
 * Parses a page into the same tree that a browser builds, including implied elements such as `tbody`, so that a
 * selector copied from a browser matches. Set `plain` for a response that is labelled as plain text.
 */
export function parsePage(text: string, { url, plain }: { url: string; plain: boolean }): WebPage {
  const site = new URL(url).host;
  const tooLarge = (cause: string): Error =>
    new Error(`The page from ${site} ${cause}, which is too much to read. Use the URL of a simpler one.`);
  const html = plain && !/^\s*</.test(text) ? `<pre>${escapeHtml(text)}</pre>` : stripUnreadContent(text);
  if (html.length > MAX_CHARACTERS) throw tooLarge(`has over ${MAX_CHARACTERS / 1e6} MB of markup`);

  // The limits are checked while parsing, so that an oversized tree is never built.
  let elements = 0;
  let depth = 0;
  const treeAdapter: typeof adapter = {
    ...adapter,
    createElement(...args): Element {
      elements++;
      if (elements > MAX_ELEMENTS) throw tooLarge(`has over ${MAX_ELEMENTS} elements`);
      return adapter.createElement(...args);
    },
    onItemPush(): void {
      depth++;
      if (depth > MAX_DEPTH) throw tooLarge(`nests its tags over ${MAX_DEPTH} deep`);
    },
    onItemPop(): void {
      depth--;
    },
  };
  const root = parse(html, { treeAdapter, scriptingEnabled: false });
  const base = asLink(queryOne("base[href]", root)?.attribs.href, url) ?? url;
  const title = truncateLine(visibleText(queryOne("title:not(svg title)", root)), 120);
  const icon = asLink(queryOne("link[rel~=icon]", root)?.attribs.href, base);
  return { root, url, base, site, title, icon };
}

/** Returns a message for the owner if the site seems to have sent a login or error page instead of the real page. */
export function detectLoginOrErrorPage({ root, site, title }: WebPage): string | undefined {
  if (visibleText(queryOne("body", root)).length > MAX_ERROR_PAGE_LENGTH) return undefined;
  if (queryOne("input[type=password]", root)) {
    return `${site} sent a login page. Add a Cookie header or a login under More settings.`;
  }
  return ERROR_TITLE.test(title) ? `${site} sent an error page ("${title}").` : undefined;
}

/** Returns the elements that a selector matches. Throws if there are none, so that the owner notices a redesign. */
export function requireMatches(page: WebPage, selector: string): Element[] {
  const found = queryAll(selector, page.root);
  if (found.length) return found;
  const pageName = page.title ? `"${page.title}"` : page.site;
  const advice =
    detectLoginOrErrorPage(page) ?? "Check the selector. Content that a page's scripts add cannot be seen.";
  throw new Error(`"${selector}" matches nothing on ${pageName}. ${advice}`);
}
