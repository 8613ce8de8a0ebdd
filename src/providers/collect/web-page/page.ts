import { selectAll, selectOne } from "css-select";
import type { AnyNode, Document, Element } from "domhandler";
import { parse } from "parse5";
import { adapter } from "parse5-htmlparser2-tree-adapter";
import { cutLine } from "../../shared/cut";
import { escapeHtml } from "../../shared/escape-html";
import { asLink } from "../../shared/field-values";
import { lineOf } from "./text";

const MOST_CHARACTERS = 2_500_000;
const MOST_ELEMENTS = 60_000;
const DEEPEST = 1000;
const SHORT_PAGE = 600;
const NEVER_READ = /<!--.*?(?:-->|$)|<(script|style)(?=[\s>])[^<>]*(?<!\/)>.*?(?:<\/\1\s*>|$)|;base64,[\w+/=]+/gis;
const ERROR_TITLE =
  /^(error\b|[45]\d\d\b|just a moment|attention required|access denied|forbidden|too many requests|(page )?not found|service (temporarily )?unavailable|bad gateway|internal server error)/i;

export type Page = { root: Document; url: string; base: string; site: string; title: string; icon?: string };

export function all(selector: string, within: AnyNode): Element[] {
  return selectAll<AnyNode, Element>(selector, within);
}

export function first(selector: string, within: AnyNode): Element | undefined {
  return selectOne<AnyNode, Element>(selector, within) ?? undefined;
}

/** Scripts, styles and embedded pictures are most of a heavy page. Their tags stay, as `:nth-child` counts them. */
function slim(html: string): string {
  return html.replace(NEVER_READ, (found, tag?: string) =>
    tag ? `<${tag}></${tag}>` : found.startsWith(";") ? "," : "",
  );
}

/** The tree that a browser builds, implied `tbody` and all, so that a selector copied from one matches. */
export function parsePage(text: string, { url, plain }: { url: string; plain: boolean }): Page {
  const site = new URL(url).host;
  const refuse = (cause: string): never => {
    throw new Error(`The page from ${site} ${cause}, which is too much to read. Use the address of a simpler one.`);
  };
  const html = plain && !/^\s*</.test(text) ? `<pre>${escapeHtml(text)}</pre>` : slim(text);
  if (html.length > MOST_CHARACTERS) refuse(`has over ${MOST_CHARACTERS / 1e6} MB of markup`);

  let [elements, depth] = [0, 0];
  const treeAdapter: typeof adapter = {
    ...adapter,
    createElement(...parts): Element {
      if (++elements > MOST_ELEMENTS) refuse(`has over ${MOST_ELEMENTS} elements`);
      return adapter.createElement(...parts);
    },
    onItemPush(): void {
      if (++depth > DEEPEST) refuse(`nests its tags over ${DEEPEST} deep`);
    },
    onItemPop(): void {
      depth--;
    },
  };
  const root = parse(html, { treeAdapter, scriptingEnabled: false });
  const base = asLink(first("base[href]", root)?.attribs.href, url) ?? url;
  const title = cutLine(lineOf(first("title:not(svg title)", root)), 120);
  return { root, url, base, site, title, icon: asLink(first("link[rel~=icon]", root)?.attribs.href, base) };
}

/** Says so if a login or error page seems to have come in place of the real one. */
export function obstacleOn({ root, site, title }: Page): string | undefined {
  if (lineOf(first("body", root)).length > SHORT_PAGE) return undefined;
  if (first("input[type=password]", root)) {
    return `${site} sent a login page. Add a Cookie header or a login under More settings.`;
  }
  return ERROR_TITLE.test(title) ? `${site} sent an error page ("${title}").` : undefined;
}

/** The elements that the owner's selector matches. None is an error, so that a redesign is noticed. */
export function required(page: Page, selector: string): Element[] {
  const found = all(selector, page.root);
  if (found.length) return found;
  const advice = obstacleOn(page) ?? "Check the selector. What a page's scripts add later cannot be seen.";
  throw new Error(`"${selector}" matches nothing on ${page.title ? `"${page.title}"` : page.site}. ${advice}`);
}
