import type { Body } from "../body";
import { rebaseHtml } from "../links";
import { guessedLine, holdsMarkup, htmlToLine, oneLine, withoutControlCharacters } from "../text";
import { type Element, isElement, markupOf, textOf } from "./element";

type Kind = "text" | "html" | "xhtml" | "unstated" | "binary";

/** A title or a name, as plain text. */
export function lineOf(element: Element): string {
  const kind = kindOf(element);
  if (kind === "binary") return "";
  const written = contentOf(element, kind);
  if (kind === "text") return oneLine(written);
  return kind === "unstated" ? guessedLine(written) : htmlToLine(written);
}

/** `fallbackBase` is for an entry with no address that the engine could resolve the body's links against. */
export function bodyOf(element: Element, fallbackBase?: string): Body | undefined {
  const kind = kindOf(element);
  const written = kind === "binary" ? "" : contentOf(element, kind).trim();
  if (!written) return undefined;
  // RSS bodies are HTML by custom. The other vocabularies mean text, though publishers put HTML there all the same.
  const textByDefault = /^(atom|media|itunes):/.test(element.name);
  if (kind === "text" || (kind === "unstated" && textByDefault && !holdsMarkup(written))) return { text: written };
  const base = wrapperOf(element).base ?? fallbackBase;
  return { html: base ? rebaseHtml(written, base) : written };
}

function kindOf(element: Element): Kind {
  const type = element.attributes.get("type")?.trim().toLowerCase();
  if (element.name.startsWith("xhtml:")) return "xhtml";
  if (!type) return "unstated";
  if (type.includes("xhtml")) return element.children.some(isElement) ? "xhtml" : "html";
  if (type.includes("html")) return "html";
  if (type === "text" || type === "plain" || type.startsWith("text/") || type.endsWith("xml")) return "text";
  return type.includes("/") ? "binary" : "unstated";
}

function contentOf(element: Element, kind: Kind): string {
  if (element.attributes.get("mode") === "base64") {
    return withoutControlCharacters(Buffer.from(textOf(element), "base64").toString());
  }
  if (kind === "text") return textOf(element);
  return kind === "xhtml" ? markupOf(wrapperOf(element), "xhtml") : markupOf(element, "escaped");
}

/** Atom wraps XHTML in a div that is no part of the content. */
function wrapperOf(element: Element): Element {
  const [only, another] = element.children.filter((node) => isElement(node) || /\S/.test(node.written));
  return only && !another && isElement(only) && only.name.endsWith(":div") ? only : element;
}
