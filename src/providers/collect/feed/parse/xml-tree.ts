// A forgiving XML parser that builds a tree of elements. Many real feeds are not well-formed, so a strict one will not
// do.
import { decodeHTMLStrict } from "entities/decode";
import { Tokenizer, type TokenizerCallbacks } from "htmlparser2";
import { resolveLink } from "./links";
import { UnreadableFeed } from "./model";
import { ENTRY_NAMES, VOID_TAGS, type XmlElement } from "./xml-element";
import { recoverNestedFields } from "./xml-repair";

const MAX_DEPTH = 500;
const MAX_ELEMENTS = 1_000_000;
/** Shared by all elements without attributes, to avoid creating a map for each. It is never changed. */
const NO_ATTRIBUTES = new Map<string, string>();

/** The prefix that is given to elements of any namespace that is not listed below. */
const FOREIGN = "foreign";

/**
 * The standard prefix for each known namespace. The URLs are in lower case, without the scheme, "www." or a final `/`
 * or `#`, because publishers often get those wrong.
 */
const STANDARD_PREFIXES = new Map(
  Object.entries({
    "purl.org/rss/1.0": "rss",
    "my.netscape.com/rdf/simple/0.9": "rss",
    "channel.netscape.com/rdf/simple/0.9": "rss",
    "backend.userland.com/rss2": "rss",
    "backend.userland.com/rss": "rss",
    "blogs.law.harvard.edu/tech/rss": "rss",
    "w3.org/2005/atom": "atom",
    "purl.org/atom/ns": "atom",
    "w3.org/1999/02/22-rdf-syntax-ns": "rdf",
    "w3.org/1999/xhtml": "xhtml",
    "purl.org/dc/elements/1.1": "dc",
    "purl.org/dc/elements/1.0": "dc",
    "purl.org/dc/terms": "dcterms",
    "purl.org/rss/1.0/modules/content": "content",
    "purl.oclc.org/net/rss_2.0/enc": "enc",
    "search.yahoo.com/mrss": "media",
    "video.search.yahoo.com/mrss": "media",
    "rssboard.org/media-rss": "media",
    "itunes.com/dtds/podcast-1.0.dtd": "itunes",
    "rssnamespace.org/feedburner/ext/1.0": "feedburner",
    "webfeeds.org/rss/1.0": "webfeeds",
  }),
);

export type XmlFeedFormat = "rss" | "atom";

/** The namespaces that are in effect inside an element. */
type Namespaces = {
  /** Maps each prefix that the element declares to the standard prefix. The default namespace has the prefix "". */
  prefixes: Map<string, string>;
  /** The declarations of the element's ancestors. */
  outer?: Namespaces;
};

/**
 * An element whose closing tag has not been reached yet. `tag` is its name as the document writes it, in lower case.
 */
type OpenElement = { element: XmlElement; tag: string; namespaces: Namespaces };

type DocumentInfo = { url: string; format: XmlFeedFormat };

/**
 * Returns the namespaces inside an element, from its `xmlns` attributes. `outer` is `undefined` for the root element.
 */
function namespacesOf(
  attributes: Map<string, string>,
  outer: Namespaces | undefined,
  format: XmlFeedFormat,
): Namespaces {
  const prefixes = new Map<string, string>(outer ? [] : [["", format]]);
  for (const [name, value] of attributes) {
    if (name !== "xmlns" && !name.startsWith("xmlns:")) continue;
    const prefix = name.slice("xmlns:".length);
    const url = value
      .trim()
      .toLowerCase()
      .replace(/^https?:\/\/(www\.)?|[/#]$/g, "");
    const standardPrefix = STANDARD_PREFIXES.get(url) ?? FOREIGN;
    // The root's default namespace is assumed to be that of RSS or Atom whatever its URL is, unless it is RDF's.
    const isFeedNamespace = url === "" || (!outer && prefix === "" && standardPrefix !== "rdf");
    prefixes.set(prefix, isFeedNamespace ? format : standardPrefix);
  }
  return outer && prefixes.size === 0 ? outer : { prefixes, outer };
}

/** Returns a tag's name with the standard prefix, such as "dc:creator". A prefix that was never declared is kept. */
function standardName(tag: string, namespaces: Namespaces): string {
  const colon = tag.indexOf(":");
  const prefix = colon < 0 ? "" : tag.slice(0, colon);
  for (let current: Namespaces | undefined = namespaces; current; current = current.outer) {
    const standardPrefix = current.prefixes.get(prefix);
    if (standardPrefix) return `${standardPrefix}:${tag.slice(colon + 1)}`;
  }
  return tag;
}

/** Builds the tree from the tokeniser's callbacks, which report each token as offsets into the text. */
class TreeBuilder implements TokenizerCallbacks {
  root: XmlElement | undefined;
  private readonly open: OpenElement[] = [];
  private elements = 0;
  private tag = "";
  private tagStart = 0;
  private attributes = NO_ATTRIBUTES;
  private attributeName = "";
  private attributeValue = "";

  constructor(
    private readonly xml: string,
    private readonly document: DocumentInfo,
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
    this.open.push(opened);
    if (this.open.length > MAX_DEPTH) {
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
    // If the document ends inside a tag, the tokeniser reports the rest as text with a negative start. That is ignored.
    if (start >= 0) this.open.at(-1)?.element.children.push({ raw: this.xml.slice(start, end), cdata: false });
  }

  oncdata(start: number, end: number, endOffset: number): void {
    this.open.at(-1)?.element.children.push({ raw: this.xml.slice(start, end - endOffset), cdata: true });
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

  /** Adds the element whose opening tag was just read. Returns `undefined` for an element after the end of the root. */
  private addElement(end: number): OpenElement | undefined {
    const { tag, attributes, tagStart: start } = this;
    const outer = this.open.at(-1);
    if (this.root && !outer) return undefined;
    this.elements++;
    if (this.elements > MAX_ELEMENTS) {
      throw new UnreadableFeed(`a feed of over ${MAX_ELEMENTS.toLocaleString("en")} tags, which is too many to read.`);
    }
    const { url, format } = this.document;
    const namespaces =
      outer && attributes.size === 0 ? outer.namespaces : namespacesOf(attributes, outer?.namespaces, format);
    const name = standardName(tag, namespaces);
    const isEntry = name === (format === "rss" ? "rss:item" : "atom:entry");
    // If the previous entry was never closed, close it now. That changes this element's parent, so start again.
    if (isEntry && this.closeOpenEntry(start)) return this.addElement(end);

    const inherited = outer?.element.base;
    const base = resolveLink(attributes.get("xml:base"), inherited ?? url) ?? inherited;
    const element: XmlElement = { name, attributes, children: [], base, start, end, cutOff: false };
    outer?.element.children.push(element);
    this.root ??= element;
    return { element, tag, namespaces };
  }

  /**
   * Closes the entry that is still open, and returns whether there was one. Entries never nest, so a new entry ends the
   * previous one. The exception is an entry inside an element of an unknown namespace, which may be quoting it.
   */
  private closeOpenEntry(end: number): boolean {
    const depth = this.open.findIndex(({ element }) => ENTRY_NAMES.has(element.name));
    if (depth < 1 || this.open[depth + 1]?.element.name.startsWith(`${FOREIGN}:`)) return false;
    this.closeAt(depth, end);
    return true;
  }

  /** Closes the open element at `depth`, and any unclosed elements inside it. */
  private closeAt(depth: number, end: number): void {
    const closed = this.open.splice(depth).map(({ element }) => element);
    for (const element of closed) element.end = end;
    if (closed.length > 1) recoverNestedFields(closed);
  }
}

/** Parses `xml` and returns its first element with all its descendants, however badly the tags are matched. */
export function buildTree(xml: string, document: DocumentInfo): XmlElement | undefined {
  const builder = new TreeBuilder(xml, document);
  // Only htmlparser2's tokeniser is used. Its parser would hide unmatched tags, and decode text that is never read.
  const tokenizer = new Tokenizer({ xmlMode: true, decodeEntities: false }, builder);
  tokenizer.write(xml);
  tokenizer.end();
  return builder.root;
}
