import { decodeHTMLStrict } from "entities/decode";
import { Tokenizer, type TokenizerCallbacks } from "htmlparser2";
import { resolveLink } from "../links";
import { UnreadableFeed } from "../model";
import { type Element, VOID_TAGS } from "./element";
import { qualify, type Scope, scopeOf } from "./namespaces";
import { ENTRY_NAMES, freeSwallowedFields } from "./unclosed";

const MAX_DEPTH = 500;
const MAX_ELEMENTS = 1_000_000;
const NO_ATTRIBUTES = new Map<string, string>();

type Open = { element: Element; tag: string; scope: Scope };
export type Origin = { address: string; home: "rss" | "atom" };

/** The first element of `xml` with all that is in it, however badly its tags are matched. */
export function buildTree(xml: string, origin: Origin): Element | undefined {
  const builder = new TreeBuilder(xml, origin);
  // The tokenizer is used without its parser, which hides unmatched tags and decodes text that nobody will read.
  const tokenizer = new Tokenizer({ xmlMode: true, decodeEntities: false }, builder);
  tokenizer.write(xml);
  tokenizer.end();
  return builder.root;
}

class TreeBuilder implements TokenizerCallbacks {
  root: Element | undefined;
  private readonly open: Open[] = [];
  private elements = 0;
  private tag = "";
  private tagStart = 0;
  private attributes = NO_ATTRIBUTES;
  private attributeName = "";
  private attributeValue = "";

  constructor(
    private readonly xml: string,
    private readonly origin: Origin,
  ) {}

  onopentagname(start: number, end: number): void {
    this.tag = this.xml.slice(start, end).toLowerCase();
    this.tagStart = start - 1;
    this.attributes = NO_ATTRIBUTES;
  }

  onattribname(start: number, end: number): void {
    this.attributeName = this.xml.slice(start, end).toLowerCase();
    this.attributeValue = "";
  }

  onattribdata(start: number, end: number): void {
    this.attributeValue += this.xml.slice(start, end);
  }

  onattribend(): void {
    if (this.attributes === NO_ATTRIBUTES) this.attributes = new Map();
    this.attributes.set(this.attributeName, decodeHTMLStrict(this.attributeValue));
  }

  onopentagend(end: number): void {
    const opened = this.addElement(end + 1);
    if (!opened || VOID_TAGS.has(this.tag)) return;
    if (this.open.push(opened) > MAX_DEPTH) {
      throw new UnreadableFeed(`a feed whose tags are nested over ${MAX_DEPTH} deep, which is too deep to read.`);
    }
  }

  onselfclosingtag(end: number): void {
    this.addElement(end + 1);
  }

  onclosetag(start: number, end: number): void {
    const tag = this.xml.slice(start, end).toLowerCase();
    const depth = this.open.findLastIndex((open) => open.tag === tag);
    if (depth >= 0) this.closeAt(depth, end + 1);
  }

  ontext(start: number, end: number): void {
    // The tokenizer hands over the rest of a tag that was cut off as text with no start.
    if (start >= 0) this.open.at(-1)?.element.children.push({ written: this.xml.slice(start, end), cdata: false });
  }

  oncdata(start: number, end: number, endOffset: number): void {
    this.open.at(-1)?.element.children.push({ written: this.xml.slice(start, end - endOffset), cdata: true });
  }

  onend(): void {
    for (const { element } of this.open) element.cutOff = true;
    this.closeAt(0, this.xml.length);
  }

  onattribentity(): void {}
  ontextentity(): void {}
  oncomment(): void {}
  ondeclaration(): void {}
  onprocessinginstruction(): void {}

  private addElement(end: number): Open | undefined {
    const { tag, attributes, tagStart: start } = this;
    const outer = this.open.at(-1);
    if (this.root && !outer) return undefined;
    if (++this.elements > MAX_ELEMENTS) {
      throw new UnreadableFeed(`a feed of over ${MAX_ELEMENTS.toLocaleString("en")} tags, which is too many to read.`);
    }
    const scope = outer && attributes.size === 0 ? outer.scope : scopeOf(attributes, outer?.scope, this.origin.home);
    const name = qualify(tag, scope);
    if (name === `${this.origin.home}:${this.origin.home === "rss" ? "item" : "entry"}` && this.closeEntry(start)) {
      return this.addElement(end);
    }
    const inherited = outer?.element.base;
    const base = resolveLink(attributes.get("xml:base"), inherited ?? this.origin.address) ?? inherited;
    const element: Element = { name, attributes, children: [], base, start, end, cutOff: false };
    outer?.element.children.push(element);
    this.root ??= element;
    return { element, tag, scope };
  }

  /** Entries never nest, so the start of one ends any that was left open. One that a foreign tag quotes is exempt. */
  private closeEntry(end: number): boolean {
    const depth = this.open.findIndex(({ element }) => ENTRY_NAMES.has(element.name));
    if (depth < 1 || this.open[depth + 1]?.element.name.startsWith("foreign:")) return false;
    this.closeAt(depth, end);
    return true;
  }

  private closeAt(depth: number, end: number): void {
    const closed = this.open.splice(depth).map(({ element }) => element);
    for (const element of closed) element.end = end;
    if (closed.length > 1) freeSwallowedFields(closed);
  }
}
