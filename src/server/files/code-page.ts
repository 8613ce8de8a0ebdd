// Guesses the legacy code page of a file that is not Unicode. Such a file does not declare its encoding, so a guess is
// marked as certain only if the evidence is clear.
import { analyse } from "chardet";
import iconv from "iconv-lite";

const WESTERN = "windows-1252";
const MAX_SAMPLE_WORDS = 2000;
/** The number of characters that a sample keeps on each side of a word. */
const CONTEXT_LENGTH = 40;
/** On a sample with fewer bytes than this, chardet's statistics are no better than chance. */
const MIN_SAMPLE_BYTES = 24;
/** A guess from chardet is certain only if it has at least this confidence, on a scale of 0 to 100. */
const MIN_CONFIDENCE = 20;
/** To be certain, the best guess must have this many times the confidence of the runner-up. */
const MIN_LEAD_FACTOR = 1.4;

/** For each Latin code page, the non-ASCII letters of each language that uses it. Spaces separate the languages. */
const ALPHABETS: Record<string, string> = {
  [WESTERN]: "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüªº àáâãçéêíóôõúªº àèéìíòóùúçï åäöé æøåé áðéíóúýþæö",
  "windows-1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
  "windows-1254": "çğıöşüâîû\u0307",
  "windows-1257": "ąčęėįšųūž āčēģīķļņšūž",
};

/**
 * The Windows code page to use when chardet reports an ISO encoding. chardet reports the ISO one whenever its sample
 * has none of the characters that the Windows superset adds.
 */
const SUPERSETS: Record<string, string> = { "iso-8859-1": WESTERN, "iso-8859-9": "windows-1254" };

const PUNCTUATION = /[\s@[-`{-~’–—…·×•]|^[“‘„«¿¡£€¥§©°±µ]+|[”“»°²³®™€£¢½¼¾]+$/g;

type Guess = { encoding: string; confidence: number };

/** Whether `word` could be a word of the language whose non-ASCII letters are `alphabet`. */
function isWordOf(word: string, alphabet: string): boolean {
  return word.split(PUNCTUATION).every((part) => {
    const nonAscii = part.replace(/[a-z]/gi, "");
    // Cyrillic or Greek that is decoded with a Latin code page comes out as words with no ASCII letter at all.
    const isOtherScript = nonAscii.length > 1 && nonAscii.length === part.length;
    const hasStrayCapital = /\p{Ll}(?![A-Z])\p{Lu}/u.test(part);
    if (isOtherScript || hasStrayCapital) return false;
    return [...nonAscii.toLowerCase()].every((letter) => alphabet.includes(letter));
  });
}

/**
 * Whether the sample consists of plausible words when it is decoded with a Latin code page. Western text often has
 * names from several languages, so each word may fit a different one. In other code pages, all words must fit one
 * language.
 */
function decodesToWords(sample: Buffer, encoding: string): boolean {
  const words = iconv.decode(sample, encoding).split(" ");
  const alphabets = ALPHABETS[encoding]?.split(" ") ?? [];
  if (encoding === WESTERN) return words.every((word) => alphabets.some((alphabet) => isWordOf(word, alphabet)));
  return alphabets.some((alphabet) => words.every((word) => isWordOf(word, alphabet)));
}

/** Returns two samples: the words that contain non-ASCII bytes, and those words with the text around them. */
function samplesOf(bytes: Buffer): { words: Buffer; passages: Buffer } {
  const words: string[] = [];
  const passages: string[] = [];
  const text = bytes.toString("latin1");
  // A word is a run of ASCII letters and non-ASCII bytes. Each of the latter may be followed by any byte from `@` to
  // `~`, because in East Asian code pages the second byte of a character may be in that range.
  for (const { 0: word, index } of text.matchAll(/(?:[\x80-\xff][@-~]?|[A-Za-z]){1,200}/g)) {
    if (!/[\x80-\xff]/.test(word)) continue;
    words.push(word);
    passages.push(text.slice(Math.max(0, index - CONTEXT_LENGTH), index + word.length + CONTEXT_LENGTH));
    if (words.length === MAX_SAMPLE_WORDS) break;
  }
  return { words: Buffer.from(words.join(" "), "latin1"), passages: Buffer.from(passages.join(" "), "latin1") };
}

/** Returns chardet's guesses, best first, without Unicode and the encodings that iconv cannot decode. */
function statisticalGuesses(sample: Buffer): Guess[] {
  return analyse(sample)
    .map(({ name, confidence }) => ({ encoding: SUPERSETS[name.toLowerCase()] ?? name.toLowerCase(), confidence }))
    .filter(({ encoding }) => !encoding.startsWith("utf") && iconv.encodingExists(encoding));
}

/** Returns the likeliest code page. It checks the words against known alphabets first, and then uses statistics. */
export function guessCodePage(bytes: Buffer): { encoding: string; isCertain: boolean } {
  const { words, passages } = samplesOf(bytes);
  const decodedAs = (encoding: string): string => iconv.decode(words, encoding);

  // If all the Latin code pages that give plausible words also give the same text, any of them is certainly right.
  const latinPages = Object.keys(ALPHABETS).filter((encoding) => decodesToWords(words, encoding));
  if (latinPages[0] && new Set(latinPages.map(decodedAs)).size === 1)
    return { encoding: latinPages[0], isCertain: true };

  const agreesWithLatinPage = ({ encoding }: Guess): boolean =>
    latinPages.some((page) => decodedAs(page) === decodedAs(encoding));
  const decodesEveryByte = ({ encoding }: Guess): boolean => !decodedAs(encoding).includes("\ufffd");
  const [best, ...others] = latinPages.length
    ? statisticalGuesses(passages).filter(agreesWithLatinPage)
    : statisticalGuesses(words).filter(decodesEveryByte);
  if (!best) return { encoding: latinPages[0] ?? WESTERN, isCertain: false };

  const runnerUp = others.find(({ encoding }) => decodedAs(encoding) !== decodedAs(best.encoding));
  // If no Latin code page gave plausible words, a guess can be certain only if the sample is large enough and the
  // guessed code page is not a Latin one, whatever the statistics say.
  const hasEnoughEvidence =
    latinPages.length > 0 || (words.length >= MIN_SAMPLE_BYTES && !(best.encoding in ALPHABETS));
  const hasClearLead = best.confidence >= Math.max(MIN_CONFIDENCE, (runnerUp?.confidence ?? 0) * MIN_LEAD_FACTOR);
  return { encoding: best.encoding, isCertain: hasEnoughEvidence && hasClearLead };
}
