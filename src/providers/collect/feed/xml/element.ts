import { decodeHTMLStrict } from "entities/decode";
import { escapeAttribute, escapeText } from "entities/escape";

/** Text as it was written. Entities are decoded only when it is asked for. */
export type Text = { written: string; cdata: boolean };

export type Element = {
  /** Vocabulary and local name, in lower case: "atom:title". */
  name: string;
  /** By name in lower case. */
  attributes: Map<string, string>;
  children: (Element | Text)[];
  /** What `xml:base` makes of this element's base, if it or an ancestor has one. */
  base: string | undefined;
  /** Its place in the document. */
  start: number;
  end: number;
  /** The document ended inside it. */
  cutOff: boolean;
};

export const VOID_TAGS: ReadonlySet<string> = new Set(["area", "br", "col", "hr", "img", "input", "wbr"]);

export function isElement(node: Element | Text): node is Element {
  return "name" in node;
}

export function childrenNamed(parent: Element, name: string): Element[] {
  return parent.children.filter((node): node is Element => isElement(node) && node.name === name);
}

/** What `read` makes of the first child that it can make something of, trying the names in their order. */
export function firstOf<Value>(
  parent: Element,
  names: readonly string[],
  read: (child: Element) => Value | undefined,
): Value | undefined {
  for (const name of names) {
    for (const node of parent.children) {
      const value = isElement(node) && node.name === name ? read(node) : undefined;
      if (value) return value;
    }
  }
  return undefined;
}

/** An attribute by its local name, for the RDF vocabularies, whose attributes have a prefix of the publisher's choice. */
export function prefixedAttribute(element: Element, localName: string): string | undefined {
  for (const [name, value] of element.attributes) {
    if (name === localName || (name.endsWith(`:${localName}`) && !name.startsWith("xmlns:"))) return value;
  }
  return undefined;
}

/** The text of an element and all inside it. */
export function textOf(element: Element): string {
  return rawText(element).trim();
}

/**
 * What is inside an element, as HTML. In XHTML an escaped bracket is text. Elsewhere it is markup, even where the
 * publisher left other tags beside it unescaped.
 */
export function markupOf(element: Element, kind: "xhtml" | "escaped"): string {
  let html = "";
  for (const node of element.children) {
    if (!isElement(node)) {
      html += kind === "xhtml" ? escapeText(decoded(node)) : decoded(node);
      continue;
    }
    const tag = node.name.slice(node.name.indexOf(":") + 1);
    html += `<${tag}`;
    for (const [name, value] of node.attributes) {
      if (!name.startsWith("xml")) html += ` ${name}="${escapeAttribute(value)}"`;
    }
    html += VOID_TAGS.has(tag) ? ">" : `>${markupOf(node, kind)}</${tag}>`;
  }
  return html;
}

function rawText(node: Element | Text): string {
  return isElement(node) ? node.children.map(rawText).join("") : decoded(node);
}

/** HTML's entities are read too, but only with their semicolon, so that "?a=1&copy=2" survives. */
function decoded({ written, cdata }: Text): string {
  return cdata ? written : decodeHTMLStrict(written);
}
