// Repairs common mistakes in XML feeds: in the text before it is parsed, and in the tree when a tag was never closed.
import { withoutControlCharacters } from "./text";
import { ENTRY_NAMES, isElement, type XmlElement, type XmlNode } from "./xml-element";

/** The most characters that expanding entities may add to a document. */
const MAX_EXPANSION = 1_000_000;
/** A numeric reference to a control character, such as `&#0;`. */
const CONTROL_REFERENCE = /&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[\da-f]));/gi;
const ENTITY_DECLARATION = /<!ENTITY\s+([\w.-]+)\s+(?:"([^"<]*)"|'([^'<]*)')/g;
const CDATA = String.raw`<!\[CDATA\[[\s\S]*?(?:\]\]>|$)`;
/** A `<` that cannot be the start of a tag, as in "a < b". */
const STRAY_BRACKET = /<(?![A-Za-z_/!?\u00c0-\u1fff\u3040-\ud7ff])/;
const STRAY_BRACKET_OR_CDATA = new RegExp(`${CDATA}|${STRAY_BRACKET.source}`, "g");
const REFERENCE_OR_CDATA = new RegExp(String.raw`${CDATA}|&([\w.-]+);`, "g");
const CDATA_START = "<![CDATA[";
const FIELD_END = /<\/(?:title|description|content|content:encoded|summary)>/;
/** The names of elements that belong directly in an entry or a channel. */
const FIELD =
  /^(?:(?:rss|atom):(?:item|entry|title|link|guid|id|description|content|summary|pubdate|published|updated|author|category|enclosure)$|(?:dc|dcterms|content|media|itunes):)/;

/**
 * Expands the entities that a document declares, one level deep and up to a size limit. External entities are ignored.
 */
function expandEntities(xml: string, prolog: string): string {
  const declarations = [...prolog.matchAll(ENTITY_DECLARATION)];
  if (declarations.length === 0) return xml;
  const values = new Map(declarations.map(([, name, doubleQuoted, quoted]) => [name, doubleQuoted ?? quoted]));
  let allowance = MAX_EXPANSION;
  return xml.replace(REFERENCE_OR_CDATA, (found, name?: string) => {
    const value = values.get(name);
    if (value === undefined || value.length > allowance) return found;
    allowance -= value.length;
    return value;
  });
}

/**
 * Ends each unterminated CDATA section at the closing tag of its field. Otherwise the section would include everything
 * up to the end of the next CDATA section, and the entries in between would be lost.
 */
function closeCdata(xml: string): string {
  const pieces = xml.split(CDATA_START);
  const isOpen = (piece: string, index: number): boolean =>
    index > 0 && !piece.includes("]]>") && /<\/(item|entry)>/.test(piece);
  if (!pieces.some(isOpen)) return xml;
  return pieces
    .map((piece, index) => (isOpen(piece, index) ? piece.replace(FIELD_END, "]]>$&") : piece))
    .join(CDATA_START);
}

/**
 * Prepares XML for the tokeniser: expands the document's own entities, removes control characters, closes unterminated
 * CDATA sections and escapes stray `<` characters. `prolog` is the text before the root element.
 */
export function repairXml(xml: string, prolog: string): string {
  const clean = withoutControlCharacters(expandEntities(xml, prolog)).replace(CONTROL_REFERENCE, "");
  const closed = closeCdata(clean);
  if (!STRAY_BRACKET.test(closed)) return closed;
  return closed.replace(STRAY_BRACKET_OR_CDATA, (found) => (found === "<" ? "&lt;" : found));
}

/** Whether an element is an entry, a channel or the root, whose children are fields. */
function isFieldContainer({ name }: XmlElement): boolean {
  return ENTRY_NAMES.has(name) || /:(rss|rdf|channel|feed)$/.test(name);
}

function isField(node: XmlNode): boolean {
  return isElement(node) && FIELD.test(node.name);
}

/**
 * If a tag is never closed, the fields after it are parsed as its children. This moves them back to the entry or
 * channel that they belong to. The argument is an element that has just ended, followed by the unclosed elements inside
 * it, outermost first.
 */
export function recoverNestedFields([ended, ...unclosed]: XmlElement[]): void {
  if (!ended || !isFieldContainer(ended)) return;
  let owner = ended;
  for (const element of unclosed) {
    if (isFieldContainer(element)) {
      owner = element;
      continue;
    }
    const firstField = element.children.findIndex(isField);
    if (firstField < 0) continue;
    for (const node of element.children.splice(firstField)) owner.children.push(node);
    element.cutOff = false;
  }
}
