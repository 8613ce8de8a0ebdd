import { withoutControlCharacters } from "../text";

const MAX_EXPANSION = 1_000_000;
const CONTROL_REFERENCE = /&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[\da-f]));/gi;
const ENTITY_DECLARATION = /<!ENTITY\s+([\w.-]+)\s+(?:"([^"<]*)"|'([^'<]*)')/g;
const CDATA = String.raw`<!\[CDATA\[[\s\S]*?(?:\]\]>|$)`;
const STRAY_BRACKET = /<(?![A-Za-z_/!?\u00c0-\u1fff\u3040-\ud7ff])/;
const STRAY_BRACKET_OR_CDATA = new RegExp(`${CDATA}|${STRAY_BRACKET.source}`, "g");
const REFERENCE_OR_CDATA = new RegExp(String.raw`${CDATA}|&([\w.-]+);`, "g");
const CDATA_START = "<![CDATA[";
const FIELD_END = /<\/(?:title|description|content|content:encoded|summary)>/;

/** Rewrites what would derail a tokenizer, or has no place in text. `prolog` is what came before the root element. */
export function mendXml(xml: string, prolog: string): string {
  const clean = withoutControlCharacters(expandEntities(xml, prolog)).replace(CONTROL_REFERENCE, "");
  const closed = closeCdata(clean);
  if (!STRAY_BRACKET.test(closed)) return closed;
  return closed.replace(STRAY_BRACKET_OR_CDATA, (found) => (found === "<" ? "&lt;" : found));
}

/** Expands a document's own entities one level deep and up to a total size. External ones are never fetched. */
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

/** A CDATA section with no end would swallow the entries up to the end of the next one. */
function closeCdata(xml: string): string {
  const pieces = xml.split(CDATA_START);
  const isOpen = (piece: string, index: number): boolean =>
    index > 0 && !piece.includes("]]>") && /<\/(item|entry)>/.test(piece);
  if (!pieces.some(isOpen)) return xml;
  return pieces
    .map((piece, index) => (isOpen(piece, index) ? piece.replace(FIELD_END, "]]>$&") : piece))
    .join(CDATA_START);
}
