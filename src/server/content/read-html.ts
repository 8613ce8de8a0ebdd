import { decodeHTML, decodeHTMLAttribute } from "entities/decode";
import { Tokenizer, type TokenizerCallbacks } from "htmlparser2";

const UNSEEN = new Set(["script", "style", "title", "template", "noscript", "iframe", "svg", "select"]);
/** Ruby text stands above a word, and would split it. Its end tag is optional, so any tag ends it. */
const READINGS = new Set(["rt", "rp"]);
const INLINE = new Set(
  "a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark q rb ruby s samp small span strike strong sub time tt u var wbr".split(
    " ",
  ),
);

const decoded = (text: string): string => (text.includes("&") ? decodeHTML(text) : text);

export type HtmlContent = { text: string; image?: string };

/**
 * What a person would see of some HTML: its text, with a space for each break, and its first picture. It reads
 * tokens and builds no tree, so its cost is linear however the markup nests.
 */
export function readHtml(html: string): HtmlContent {
  const content: HtmlContent = { text: "" };
  let [tag, attribute, value] = ["", "", ""];
  let attributes: Record<string, string> = {};
  let unseen: string | undefined;
  let isReading = false;

  function opened(): void {
    if (unseen) return;
    isReading = READINGS.has(tag);
    if (isReading) return;
    if (UNSEEN.has(tag)) unseen = tag;
    if (!INLINE.has(tag)) content.text += " ";
    const isTracker =
      Number.parseInt(attributes.width ?? "", 10) < 3 || Number.parseInt(attributes.height ?? "", 10) < 3;
    if (tag === "img" && !isTracker && !attributes.src?.startsWith("data:")) content.image ||= attributes.src;
  }

  const ignore = (): void => {};
  const callbacks: TokenizerCallbacks = {
    ontext(start, end): void {
      // The rest of a tag that is cut off comes as text with no start.
      if (!unseen && !isReading && start >= 0) content.text += decoded(html.slice(start, end));
    },
    onopentagname(start, end): void {
      tag = html.slice(start, end).toLowerCase();
      if (tag === "img") attributes = {};
    },
    onattribname(start, end): void {
      [attribute, value] = [tag === "img" ? html.slice(start, end).toLowerCase() : "", ""];
    },
    onattribdata(start, end): void {
      if (attribute) value += html.slice(start, end);
    },
    onattribend(): void {
      if (attribute) attributes[attribute] = decodeHTMLAttribute(value);
    },
    onopentagend: opened,
    onselfclosingtag(): void {
      if (!UNSEEN.has(tag)) opened();
    },
    onclosetag(start, end): void {
      const name = html.slice(start, end).toLowerCase();
      if (name === unseen) unseen = undefined;
      isReading = false;
      if (!unseen && !INLINE.has(name) && !READINGS.has(name)) content.text += " ";
    },
    ontextentity: ignore,
    onattribentity: ignore,
    oncdata: ignore,
    oncomment: ignore,
    ondeclaration: ignore,
    onprocessinginstruction: ignore,
    onend: ignore,
  };
  // Left to decode entities, the tokenizer would stop at every character.
  const tokenizer = new Tokenizer({ decodeEntities: false }, callbacks);
  tokenizer.write(html);
  tokenizer.end();
  return content;
}
