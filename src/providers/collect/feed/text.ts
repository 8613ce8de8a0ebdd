import { decodeHTML, decodeHTMLStrict } from "entities/decode";

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it is there to find
const CONTROL_CHARACTERS = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]/g;

const INLINE =
  "a|abbr|acronym|b|bdi|bdo|big|cite|code|del|dfn|em|font|i|img|ins|kbd|mark|nobr|picture|q|rp|rt|ruby|s|samp|small|" +
  "source|span|strike|strong|sub|sup|time|tt|u|var|wbr";
const BLOCK =
  "article|aside|audio|blockquote|body|br|caption|center|dd|details|div|dl|dt|figcaption|figure|footer|h[1-6]|head|" +
  "header|hr|html|iframe|li|main|ol|p|pre|section|summary|table|tbody|td|tfoot|th|thead|tr|ul|video";

const HIDDEN = /<!--[\s\S]*?(?:-->|$)|<(script|style)[\s>][\s\S]*?(?:<\/\1\s*>|$)/gi;
const TAG = /<\/?([a-z][\w:-]*)(?:[\s/][^<>]*)?>/gi;
const INLINE_NAME = new RegExp(`^(?:${INLINE})$`, "i");
const BLOCK_NAME = new RegExp(`^(?:${BLOCK})$`, "i");
const SURE_MARKUP = new RegExp(`</(?:${INLINE}|${BLOCK}|script|style)>|<br ?/?>|<img\\s+\\w+=`, "i");

export function withoutControlCharacters(text: string): string {
  return text.replace(CONTROL_CHARACTERS, "");
}

export function oneLine(text: string): string {
  return withoutControlCharacters(text).replace(/\s+/g, " ").trim();
}

/** A lone tag proves nothing: "The <video> element" is a headline. */
export function holdsMarkup(text: string): boolean {
  return text.includes("<") && SURE_MARKUP.test(text);
}

/** The words of a piece of HTML, on one line. Brackets that are not HTML, as in `List<String>`, stay. */
export function htmlToLine(html: string): string {
  const text = html.replace(HIDDEN, "").replace(TAG, (tag, name: string) => {
    if (BLOCK_NAME.test(name)) return " ";
    return INLINE_NAME.test(name) || /^<\/|^<\w+:\w+>|\/>$|=["']/.test(tag) ? "" : tag;
  });
  return oneLine(decodeHTML(text));
}

/** For a field that may be text or HTML, with nothing to say which. */
export function guessedLine(written: string): string {
  return holdsMarkup(written) ? htmlToLine(written) : oneLine(decodeHTMLStrict(written));
}
