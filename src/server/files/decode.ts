import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { guessCodePage } from "./code-page";
import { lineCounter } from "./lines";
import { ambiguous, quoted, unreadable } from "./refusal";

export type Decoded = { text: string; encoding: string };

/** By a byte-order mark, or by the zeros beside the first letters. */
const WIDE: [encoding: string, start: RegExp][] = [
  ["utf-32le", /^fffe0000/],
  ["utf-32be", /^0000feff/],
  ["utf-16le", /^(fffe|..00..00)/],
  ["utf-16be", /^(feff|00..00..)/],
];

const NOT_TEXT: [what: string, start: RegExp][] = [
  ["a spreadsheet or a zip archive. Save the sheet as CSV, or unpack the archive", /^(504b0304|d0cf11e0)/],
  ["compressed. Unpack it first", /^1f8b/],
  ["a PDF or a picture, not text", /^(25504446|89504e47|ffd8ff)/],
];

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** Browsers' names come first, since they read "latin1" and "gb2312" as the supersets that people mean. */
function encodingNamed(label: string): string | undefined {
  let name = label.toLowerCase();
  try {
    name = new TextDecoder(label).encoding;
  } catch {
    // Browsers lack the DOS code pages.
  }
  return !/^(base64|hex|binary)/.test(name) && iconv.encodingExists(name) ? name : undefined;
}

function decodeAs(bytes: Buffer, encoding: string): Decoded {
  return { encoding, text: iconv.decode(bytes, encoding).replace(/\r\n?/g, "\n").normalize("NFC") };
}

/** "Line 3 has …", of the first place that matches. */
function placeOf(text: string, pattern: RegExp): string {
  const at = Math.max(0, text.search(pattern));
  const start = Math.max(text.lastIndexOf("\n", at) + 1, at - 20);
  return `Line ${lineCounter(text)(at)} has ${quoted(text.slice(start, at + 20).split("\n")[0] ?? "")}`;
}

function isMostlyUtf8(bytes: Buffer): boolean {
  const foreign = bytes.toString("latin1", 0, 2 ** 22).replace(/[^\x80-\xff]+/g, " ");
  const stray = foreign.replace(UTF8_SEQUENCE, "").replaceAll(" ", "").length;
  return stray * 2 <= foreign.replaceAll(" ", "").length - stray;
}

function decodeLegacy(bytes: Buffer): Decoded {
  const label = /^\s*<\?xml[^<>]*?encoding\s*=\s*["']([\w.:-]+)/i.exec(bytes.toString("latin1", 0, 200))?.[1];
  const declared = label && encodingNamed(label);
  if (declared && !declared.startsWith("utf")) return decodeAs(bytes, declared);
  if (isMostlyUtf8(bytes)) {
    const cause = `${placeOf(decodeAs(bytes, "utf-8").text, /\ufffd/)}, which is not UTF-8 as the rest of the file is.`;
    throw ambiguous("encoding", cause, "Retype it, or set encoding=utf-8 to import it with that mark.");
  }
  const { encoding, sure } = guessCodePage(bytes);
  const decoded = decodeAs(bytes, encoding);
  if (sure && !decoded.text.includes("\ufffd")) return decoded;
  const place = placeOf(decoded.text, /[\u0080-\uffff]/);
  throw ambiguous(
    "encoding",
    `The file is not UTF-8, and its encoding cannot be told for sure. ${place} if it is ${encoding}.`,
    `Set encoding=${encoding} if that is right, or name another, or save the file as UTF-8.`,
  );
}

function decodeChosen(bytes: Buffer, label: string): Decoded {
  const encoding = encodingNamed(label);
  if (!encoding)
    throw ambiguous("encoding", `${quoted(label)} is not an encoding.`, "Set encoding to one such as windows-1252.");
  const decoded = decodeAs(bytes, encoding);
  if (encoding === "utf-8" || !decoded.text.includes("\ufffd")) return decoded;
  throw ambiguous("encoding", `${placeOf(decoded.text, /\ufffd/)}, which is not ${encoding}.`, "Set another encoding.");
}

/** The form of Unicode that a file's first bytes show, if the file is Unicode at all. */
export function unicodeEncodingOf(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  return WIDE.find(([, signature]) => signature.test(start))?.[0] ?? "utf-8";
}

/** Text that was copied from a chat or a README brings its code fence along. Lines keep their numbers. */
export function unfenced(text: string): string {
  const opening = /^\s*```\w*(?=\n)/.exec(text)?.[0];
  if (!opening) return text;
  return opening.replace(/.+/g, "") + text.slice(opening.length).trimEnd().replace(/```$/, "");
}

/** A file's text, with plain line ends and composed accents. Unlike a web page, it is refused sooner than guessed at. */
export function decodeFile(file: Uint8Array, chosen?: string): Decoded {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  const start = bytes.toString("hex", 0, 4);
  const [what] = NOT_TEXT.find(([, signature]) => signature.test(start)) ?? [];
  if (what) throw unreadable(`The file is ${what}.`);

  const unicode = unicodeEncodingOf(bytes);
  let decoded: Decoded;
  if (unicode !== "utf-8") decoded = decodeAs(bytes, unicode);
  else if (chosen && !start.startsWith("efbbbf")) decoded = decodeChosen(bytes, chosen);
  else decoded = chosen || isUtf8(bytes) ? decodeAs(bytes, "utf-8") : decodeLegacy(bytes);
  if (!decoded.text.trim()) throw unreadable("The file is empty. Send its contents as the request's body.");
  return decoded;
}
