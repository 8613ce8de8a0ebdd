// Converts the text and HTML in feeds to plain text.
import { decodeHTML, decodeHTMLStrict } from "entities/decode";

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding control characters is the purpose of this pattern
const CONTROL_CHARACTERS = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]/g;

const INLINE =
  "a|abbr|acronym|b|bdi|bdo|big|cite|code|del|dfn|em|font|i|img|ins|kbd|mark|nobr|picture|q|rp|rt|ruby|s|samp|small|" +
  "source|span|strike|strong|sub|sup|time|tt|u|var|wbr";
const BLOCK =
  "article|aside|audio|blockquote|body|br|caption|center|dd|details|div|dl|dt|figcaption|figure|footer|h[1-6]|head|" +
  "header|hr|html|iframe|li|main|ol|p|pre|section|summary|table|tbody|td|tfoot|th|thead|tr|ul|video";

/** Comments, scripts and styles, whose content is never shown. */
const HIDDEN = /<!--[\s\S]*?(?:-->|$)|<(script|style)[\s>][\s\S]*?(?:<\/\1\s*>|$)/gi;
const TAG = /<\/?([a-z][\w:-]*)(?:[\s/][^<>]*)?>/gi;
const INLINE_NAME = new RegExp(`^(?:${INLINE})$`, "i");
const BLOCK_NAME = new RegExp(`^(?:${BLOCK})$`, "i");
/** Matches a tag that is clearly markup even if its name is unknown: `</x>`, `<o:p>`, `<x/>` or `<x a="b">`. */
const CLEARLY_A_TAG = /^<\/|^<\w+:\w+>|\/>$|=["']/;
const CLEARLY_HTML = new RegExp(`</(?:${INLINE}|${BLOCK}|script|style)>|<br ?/?>|<img\\s+\\w+=`, "i");

export function withoutControlCharacters(text: string): string {
  return text.replace(CONTROL_CHARACTERS, "");
}

export function oneLine(text: string): string {
  return withoutControlCharacters(text).replace(/\s+/g, " ").trim();
}

/**
 * Whether text is clearly HTML. An opening tag alone is not enough, since "The <video> element" could be a headline.
 */
export function isHtml(text: string): boolean {
  return text.includes("<") && CLEARLY_HTML.test(text);
}

/** Converts HTML to one line of plain text. Angle brackets that are not HTML tags, as in `List<String>`, are kept. */
export function htmlToLine(html: string): string {
  const text = html.replace(HIDDEN, "").replace(TAG, (tag, name: string) => {
    if (BLOCK_NAME.test(name)) return " ";
    return INLINE_NAME.test(name) || CLEARLY_A_TAG.test(tag) ? "" : tag;
  });
  return oneLine(decodeHTML(text));
}

/** Converts a field to one line of plain text, when the feed does not say whether the field is text or HTML. */
export function textOrHtmlToLine(content: string): string {
  return isHtml(content) ? htmlToLine(content) : oneLine(decodeHTMLStrict(content));
}
