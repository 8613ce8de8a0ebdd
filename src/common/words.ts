// Splits text into normalised words. The search index, queries and mapping filters all use this, so they always agree.

const NOT_ASCII = /[^\0-\x7f]/;
// These two match the gaps between words, each of which `words` replaces with one space. For speed, they do not match a
// gap that is a single space already.
const ASCII_GAPS = /[^a-z0-9]{2,}|[^a-z0-9 ]/g;
const GAPS = /[^\p{L}\p{N}\p{M}]{2,}|[^\p{L}\p{N}\p{M} ]/gu;
// The characters that are removed from words: the accents of Latin, Greek and Cyrillic, the vowel points of Hebrew and
// Arabic, and invisible characters. The marks of other scripts, such as Japanese and Devanagari, are kept, because they
// make a different letter.
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05bd]|[\u064b-\u065f]|\u0640|\p{Default_Ignorable_Code_Point}/gu;
// Scripts that put no space between words, and Korean, which puts none before a particle. Each of their characters
// counts as a word, so a search for "東京" looks for the phrase "東 京".
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー]/gu;
// These signs are replaced with a space before a text is normalised. Otherwise "Java™" would become "javatm".
const TRADE_MARKS = /[™℠]/g;
const LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ħ: "h",
  ς: "σ",
};
const SPECIAL_LETTERS = new RegExp(`[${Object.keys(LETTERS).join("")}]`, "g");
// Both databases limit a token's length. A word is therefore cut to 100 characters, in the index and in queries alike,
// so a long one is still found.
const LONG_WORD = /([^ ]{100})[^ ]+/gu;

/**
 * Separates two texts in one field, so that a phrase cannot match across them. `words` never returns this character.
 */
const BREAK = "¦";

/** Returns the words of a text, in lower case and without accents, with one space between them. */
export function words(text: string): string {
  const spaced = NOT_ASCII.test(text)
    ? text
        .replace(TRADE_MARKS, " ")
        .normalize("NFKD")
        .toLowerCase()
        .replace(ACCENTS, "")
        .normalize("NFC")
        .replace(SPECIAL_LETTERS, (letter) => LETTERS[letter] ?? letter)
        .replace(UNSPACED, " $& ")
        .replace(GAPS, " ")
    : text.toLowerCase().replace(ASCII_GAPS, " ");
  return (hasLongWord(spaced) ? spaced.replace(LONG_WORD, "$1") : spaced).trim();
}

/** Whether any word has over 100 characters. This is many times faster than running LONG_WORD on every text. */
function hasLongWord(spaced: string): boolean {
  for (let start = 0; spaced.length - start > 100; ) {
    const space = spaced.lastIndexOf(" ", start + 100);
    if (space < start) return true;
    start = space + 1;
  }
  return false;
}

const PIECE = new RegExp(
  `${UNSPACED.source}[\\u3099\\u309a\\uff9e\\uff9f]?|(?:(?!${UNSPACED.source})[\\p{L}\\p{N}\\p{M}\\p{Default_Ignorable_Code_Point}])+`,
  "gu",
);

/** Returns the parts of the original text that become its words, with their positions. It is used for highlighting. */
export function pieces(text: string): RegExpExecArray[] {
  return [...text.matchAll(PIECE)];
}

/**
 * Turns a whole tag into one token: "Machine Learning" becomes "machine·learning". Emoji, and the signs in tags such as
 * "C++" and "C#", are appended as the numbers of their code points ("c·43·43" and "c·35"), so that those tags do not
 * match each other.
 */
export function tagWord(whole: string): string {
  const tag = whole.slice(0, 2000);
  const symbols = [...tag.matchAll(/[+#]$|\+(?=\+)|\p{Extended_Pictographic}/gu)].map(([symbol]) =>
    symbol.codePointAt(0),
  );
  return [...words(tag).split(" "), ...symbols].filter(Boolean).join("·").slice(0, 200).toWellFormed() || "·";
}

/** An item's searchable fields, as normalised words. */
export type ItemWords = { title: string; author: string; body: string; tags: string };

export function itemWords(
  item: { title?: string | null; author?: string | null; tags?: string[] | null },
  bodies: string[],
): ItemWords {
  return {
    title: words(item.title ?? ""),
    author: words(item.author ?? ""),
    body: bodies.map(words).filter(Boolean).join(` ${BREAK} `),
    tags: (item.tags ?? []).map(tagWord).join(" "),
  };
}
