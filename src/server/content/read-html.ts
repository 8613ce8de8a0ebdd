import { decodeHTML, decodeHTMLAttribute } from "entities/decode";
import { Tokenizer, type TokenizerCallbacks } from "htmlparser2";

const INVISIBLE_TAGS = new Set(["script", "style", "title", "template", "noscript", "iframe", "svg", "select"]);
/**
 * Ruby annotations, which show the pronunciation above East Asian words, are skipped because they would split the word.
 * Their end tag is optional, so any tag ends one.
 */
const RUBY_TAGS = new Set(["rt", "rp"]);
const INLINE_TAGS = new Set(
  "a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark q rb ruby s samp small span strike strong sub time tt u var wbr".split(
    " ",
  ),
);

const decoded = (text: string): string => (text.includes("&") ? decodeHTML(text) : text);

export type HtmlContent = { text: string; image?: string };

/**
 * Returns the visible text of some HTML, with a space between blocks, and the URL of its first image that is neither a
 * tracking pixel nor a `data:` URL. It reads tokens without building a tree, so it takes linear time however deeply the
 * markup is nested.
 */
export function readHtml(html: string): HtmlContent {
  const content: HtmlContent = { text: "" };
  let tag = "";
  let attribute = "";
  let value = "";
  let attributes: Record<string, string> = {};
  let invisibleTag: string | undefined;
  let isInRuby = false;

  function onTagOpened(): void {
    if (invisibleTag) return;
    isInRuby = RUBY_TAGS.has(tag);
    if (isInRuby) return;
    if (INVISIBLE_TAGS.has(tag)) invisibleTag = tag;
    if (!INLINE_TAGS.has(tag)) content.text += " ";
    const isTrackingPixel =
      Number.parseInt(attributes.width ?? "", 10) < 3 || Number.parseInt(attributes.height ?? "", 10) < 3;
    if (tag === "img" && !isTrackingPixel && !attributes.src?.startsWith("data:")) content.image ||= attributes.src;
  }

  const ignore = (): void => {};
  const callbacks: TokenizerCallbacks = {
    ontext(start, end): void {
      // If the HTML ends in the middle of a tag, the tokenizer reports that tag as text with a negative start.
      if (!invisibleTag && !isInRuby && start >= 0) content.text += decoded(html.slice(start, end));
    },
    onopentagname(start, end): void {
      tag = html.slice(start, end).toLowerCase();
      if (tag === "img") attributes = {};
    },
    onattribname(start, end): void {
      attribute = tag === "img" ? html.slice(start, end).toLowerCase() : "";
      value = "";
    },
    onattribdata(start, end): void {
      if (attribute) value += html.slice(start, end);
    },
    onattribend(): void {
      if (attribute) attributes[attribute] = decodeHTMLAttribute(value);
    },
    onopentagend: onTagOpened,
    onselfclosingtag(): void {
      if (!INVISIBLE_TAGS.has(tag)) onTagOpened();
    },
    onclosetag(start, end): void {
      const name = html.slice(start, end).toLowerCase();
      if (name === invisibleTag) invisibleTag = undefined;
      isInRuby = false;
      if (!invisibleTag && !INLINE_TAGS.has(name) && !RUBY_TAGS.has(name)) content.text += " ";
    },
    ontextentity: ignore,
    onattribentity: ignore,
    oncdata: ignore,
    oncomment: ignore,
    ondeclaration: ignore,
    onprocessinginstruction: ignore,
    onend: ignore,
  };
  // Entities such as `&amp;` are decoded in the callbacks above, and not by the tokenizer, which is much slower when it
  // has to look for them.
  const tokenizer = new Tokenizer({ decodeEntities: false }, callbacks);
  tokenizer.write(html);
  tokenizer.end();
  return content;
}
