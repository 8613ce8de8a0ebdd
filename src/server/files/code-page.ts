// Which legacy code page a file is in. No file says, so the answer is given only where the evidence is clear.
import { analyse } from "chardet";
import iconv from "iconv-lite";

const WESTERN = "windows-1252";
const SAMPLE_WORDS = 2000;
/** Statistics on fewer bytes than this are chance. */
const FEWEST_BYTES = 24;
const LEAST_CONFIDENCE = 20;
const CLEAR_LEAD = 1.4;

/** The letters beyond ASCII of each language that a code page serves. */
const ALPHABETS: Record<string, string> = {
  [WESTERN]: "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüªº àáâãçéêíóôõúªº àèéìíòóùúçï åäöé æøåé áðéíóúýþæö",
  "windows-1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
  "windows-1254": "çğıöşüâîû\u0307",
  "windows-1257": "ąčęėįšųūž āčēģīķļņšūž",
};

/** Chardet names the ISO sets where Windows' extensions of them go unused. */
const SUPERSETS: Record<string, string> = { "iso-8859-1": WESTERN, "iso-8859-9": "windows-1254" };

const PUNCTUATION = /[\s@[-`{-~’–—…·×•]|^[“‘„«¿¡£€¥§©°±µ]+|[”“»°²³®™€£¢½¼¾]+$/g;

function isWordOf(word: string, alphabet: string): boolean {
  return word.split(PUNCTUATION).every((part) => {
    const foreign = part.replace(/[a-z]/gi, "");
    const isOtherScript = foreign.length > 1 && foreign.length === part.length;
    const hasStrayCapital = /\p{Ll}(?![A-Z])\p{Lu}/u.test(part);
    return (
      !isOtherScript && !hasStrayCapital && [...foreign.toLowerCase()].every((letter) => alphabet.includes(letter))
    );
  });
}

/** Western text borrows names from all its languages. The others must read as one language throughout. */
function readsAsWords(sample: Buffer, encoding: string): boolean {
  const words = iconv.decode(sample, encoding).split(" ");
  const alphabets = ALPHABETS[encoding]?.split(" ") ?? [];
  return encoding === WESTERN
    ? words.every((word) => alphabets.some((alphabet) => isWordOf(word, alphabet)))
    : alphabets.some((alphabet) => words.every((word) => isWordOf(word, alphabet)));
}

/** The words that hold bytes beyond ASCII, and the same words with the text around them. */
function samplesOf(bytes: Buffer): { words: Buffer; passages: Buffer } {
  const [words, passages]: [string[], string[]] = [[], []];
  const text = bytes.toString("latin1");
  // In the code pages of East Asia, a character's second byte may lie within ASCII.
  for (const { 0: word, index } of text.matchAll(/(?:[\x80-\xff][@-~]?|[A-Za-z]){1,200}/g)) {
    if (!/[\x80-\xff]/.test(word)) continue;
    passages.push(text.slice(Math.max(0, index - 40), index + word.length + 40));
    if (words.push(word) === SAMPLE_WORDS) break;
  }
  return { words: Buffer.from(words.join(" "), "latin1"), passages: Buffer.from(passages.join(" "), "latin1") };
}

function ranked(sample: Buffer): { encoding: string; confidence: number }[] {
  return analyse(sample)
    .map(({ name, confidence }) => ({ encoding: SUPERSETS[name.toLowerCase()] ?? name.toLowerCase(), confidence }))
    .filter(({ encoding }) => !encoding.startsWith("utf") && iconv.encodingExists(encoding));
}

/** The likeliest code page, and whether it can be relied on. */
export function guessCodePage(bytes: Buffer): { encoding: string; sure: boolean } {
  const { words, passages } = samplesOf(bytes);
  const reading = (encoding: string): string => iconv.decode(words, encoding);
  const latin = Object.keys(ALPHABETS).filter((encoding) => readsAsWords(words, encoding));
  if (latin[0] && new Set(latin.map(reading)).size === 1) return { encoding: latin[0], sure: true };

  const [best, ...rest] = latin.length
    ? ranked(passages).filter(({ encoding }) => latin.some((other) => reading(other) === reading(encoding)))
    : ranked(words).filter(({ encoding }) => !reading(encoding).includes("\ufffd"));
  if (!best) return { encoding: latin[0] ?? WESTERN, sure: false };
  const rival = rest.find(({ encoding }) => reading(encoding) !== reading(best.encoding));
  const isEnough = latin.length > 0 || (words.length >= FEWEST_BYTES && !(best.encoding in ALPHABETS));
  const leads = best.confidence >= Math.max(LEAST_CONFIDENCE, (rival?.confidence ?? 0) * CLEAR_LEAD);
  return { encoding: best.encoding, sure: isEnough && leads };
}
