// The elements of a parsed XML feed, and functions that read their children, their text and their HTML.
import { decodeHTMLStrict } from "entities/decode";
import { escapeAttribute, escapeText } from "entities/escape";
import type { EntryBody } from "./entry-fields";
import { rebaseHtml } from "./links";
import { htmlToLine, isHtml, oneLine, textOrHtmlToLine, withoutControlCharacters } from "./text";

/** HTML tags that never have a closing tag. Feeds often contain them unescaped. */
export const VOID_TAGS: ReadonlySet<string> = new Set(["area", "br", "col", "hr", "img", "input", "wbr"]);
export const ENTRY_NAMES: ReadonlySet<string> = new Set(["rss:item", "atom:entry"]);

/** Text as it appears in the document. Its entities are decoded only when it is read. */
type XmlText = { raw: string; cdata: boolean };

export type XmlElement = {
  /**
   * The name in lower case, such as "atom:title". It has the standard prefix for its namespace (see `xml-tree.ts`),
   * whichever prefix the feed used.
   */
  name: string;
  /** The attributes' names are in lower case. */
  attributes: Map<string, string>;
  children: XmlNode[];
  /** The base URL for links, if this element or an ancestor has an `xml:base` attribute. */
  base: string | undefined;
  /** The offsets in the document at which the element starts and ends. */
  start: number;
  end: number;
  /** True if the document ended before this element was closed. */
  cutOff: boolean;
};

export type XmlNode = XmlElement | XmlText;

/** The format of an element's content, according to its `type` attribute. */
type ContentKind = "text" | "html" | "xhtml" | "unstated" | "binary";

export function isElement(node: XmlNode): node is XmlElement {
  return "name" in node;
}

export function childrenNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((node): node is XmlElement => isElement(node) && node.name === name);
}

/**
 * Calls `read` on the children that have one of `names`, in the order of `names`, and returns the first non-empty
 * result.
 */
export function readFirst<Value>(
  parent: XmlElement,
  names: readonly string[],
  read: (child: XmlElement) => Value | undefined,
): Value | undefined {
  for (const name of names) {
    for (const node of parent.children) {
      const value = isElement(node) && node.name === name ? read(node) : undefined;
      if (value) return value;
    }
  }
  return undefined;
}

/**
 * Returns an attribute's value, whatever its prefix: "about" also finds `rdf:about`. In RDF feeds, each publisher
 * chooses the prefix.
 */
export function prefixedAttribute(element: XmlElement, localName: string): string | undefined {
  for (const [name, value] of element.attributes) {
    if (name === localName || (name.endsWith(`:${localName}`) && !name.startsWith("xmlns:"))) return value;
  }
  return undefined;
}

/**
 * Decodes XML and HTML entities. An entity must end with a semicolon, so that a URL such as "?a=1&copy=2" stays intact.
 */
function decodeText({ raw, cdata }: XmlText): string {
  return cdata ? raw : decodeHTMLStrict(raw);
}

function untrimmedText(node: XmlNode): string {
  return isElement(node) ? node.children.map(untrimmedText).join("") : decodeText(node);
}

/** Returns the text of an element and all its descendants. */
export function textContent(element: XmlElement): string {
  return untrimmedText(element).trim();
}

/**
 * Returns an element's content as HTML. In "xhtml" content, `&lt;` means a literal bracket. In "escaped" content it
 * starts a tag, even if the publisher left other tags in the same element unescaped.
 */
function innerHtml(element: XmlElement, kind: "xhtml" | "escaped"): string {
  let html = "";
  for (const node of element.children) {
    if (!isElement(node)) {
      html += kind === "xhtml" ? escapeText(decodeText(node)) : decodeText(node);
      continue;
    }
    const tag = node.name.slice(node.name.indexOf(":") + 1);
    html += `<${tag}`;
    for (const [name, value] of node.attributes) {
      if (!name.startsWith("xml")) html += ` ${name}="${escapeAttribute(value)}"`;
    }
    html += VOID_TAGS.has(tag) ? ">" : `>${innerHtml(node, kind)}</${tag}>`;
  }
  return html;
}

/** Returns the `div` in which Atom wraps XHTML content, or the element itself if it has no such wrapper. */
function contentRoot(element: XmlElement): XmlElement {
  const [only, another] = element.children.filter((node) => isElement(node) || /\S/.test(node.raw));
  return only && !another && isElement(only) && only.name.endsWith(":div") ? only : element;
}

function contentKind(element: XmlElement): ContentKind {
  const type = element.attributes.get("type")?.trim().toLowerCase();
  if (element.name.startsWith("xhtml:")) return "xhtml";
  if (!type) return "unstated";
  if (type.includes("xhtml")) return element.children.some(isElement) ? "xhtml" : "html";
  if (type.includes("html")) return "html";
  if (type === "text" || type === "plain" || type.startsWith("text/") || type.endsWith("xml")) return "text";
  return type.includes("/") ? "binary" : "unstated";
}

function readContent(element: XmlElement, kind: ContentKind): string {
  if (element.attributes.get("mode") === "base64") {
    return withoutControlCharacters(Buffer.from(textContent(element), "base64").toString());
  }
  if (kind === "text") return textContent(element);
  return kind === "xhtml" ? innerHtml(contentRoot(element), "xhtml") : innerHtml(element, "escaped");
}

/** Reads an element such as a title or a name as one line of plain text. */
export function readLine(element: XmlElement): string {
  const kind = contentKind(element);
  if (kind === "binary") return "";
  const content = readContent(element, kind);
  if (kind === "text") return oneLine(content);
  return kind === "unstated" ? textOrHtmlToLine(content) : htmlToLine(content);
}

/**
 * Reads an element as an entry's body. Pass `fallbackBase` if the entry has no URL, since the engine then has nothing
 * to resolve the body's relative links against.
 */
export function readEntryBody(element: XmlElement, fallbackBase?: string): EntryBody | undefined {
  const kind = contentKind(element);
  const content = kind === "binary" ? "" : readContent(element, kind).trim();
  if (!content) return undefined;
  // An RSS body without a `type` is HTML by convention. In these namespaces it is plain text, unless it clearly is
  // HTML, which some publishers put there anyway.
  const isTextByDefault = /^(atom|media|itunes):/.test(element.name);
  if (kind === "text" || (kind === "unstated" && isTextByDefault && !isHtml(content))) return { text: content };
  const base = contentRoot(element).base ?? fallbackBase;
  return { html: base ? rebaseHtml(content, base) : content };
}
