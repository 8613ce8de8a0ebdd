// Detects the encoding of an imported file, and turns its bytes into text.
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { guessCodePage } from "./code-page";
import { needsOption, quoteEscaped, unreadableFile } from "./errors";
import { lineCounter } from "./lines";

type DecodedFile = { text: string; encoding: string };

/**
 * UTF-16 and UTF-32 are recognised by the file's first four bytes, in hexadecimal. Those start with a byte-order mark.
 * UTF-16 without one is recognised by its first two characters, since an ASCII character has a zero byte in UTF-16.
 */
const UNICODE_SIGNATURES: [encoding: string, signature: RegExp][] = [
  ["utf-32le", /^fffe0000/],
  ["utf-32be", /^0000feff/],
  ["utf-16le", /^(fffe|..00..00)/],
  ["utf-16be", /^(feff|00..00..)/],
];

const UTF8_BYTE_ORDER_MARK = "efbbbf";

/** Binary formats that people upload by mistake, by their first bytes in hexadecimal. */
const BINARY_SIGNATURES: [message: string, signature: RegExp][] = [
  ["The file is a spreadsheet or a zip archive. Save the sheet as CSV, or unpack the archive.", /^(504b0304|d0cf11e0)/],
  ["The file is compressed. Unpack it first.", /^1f8b/],
  ["The file is a PDF or an image, not text.", /^(25504446|89504e47|ffd8ff)/],
];

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const XML_ENCODING = /^\s*<\?xml[^<>]*?encoding\s*=\s*["']([\w.:-]+)/i;

/**
 * Returns iconv's name for an encoding, or undefined if the label is not a text encoding. The label is first resolved
 * as a browser would, because browsers read "latin1" and "gb2312" as the supersets that people actually mean.
 */
function encodingNamed(label: string): string | undefined {
  let name = label.toLowerCase();
  try {
    name = new TextDecoder(label).encoding;
  } catch {
    // iconv may still know the label: browsers do not support the DOS code pages, for example.
  }
  return !/^(base64|hex|binary)/.test(name) && iconv.encodingExists(name) ? name : undefined;
}

function decodeAs(bytes: Buffer, encoding: string): DecodedFile {
  return { encoding, text: iconv.decode(bytes, encoding).replace(/\r\n?/g, "\n").normalize("NFC") };
}

/** Describes where `pattern` first matches, as the start of a sentence such as: Line 3 has "caf�". */
function describeFirstMatch(text: string, pattern: RegExp): string {
  const offset = Math.max(0, text.search(pattern));
  const start = Math.max(text.lastIndexOf("\n", offset) + 1, offset - 20);
  const [excerpt = ""] = text.slice(start, offset + 20).split("\n");
  return `Line ${lineCounter(text)(offset)} has ${quoteEscaped(excerpt)}`;
}

/** Whether at least two thirds of the non-ASCII bytes in the first 4 MiB are valid UTF-8. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const nonAscii = bytes.toString("latin1", 0, 2 ** 22).replace(/[^\x80-\xff]+/g, " ");
  const invalidBytes = nonAscii.replace(UTF8_SEQUENCE, "").replaceAll(" ", "").length;
  const validBytes = nonAscii.replaceAll(" ", "").length - invalidBytes;
  return invalidBytes * 2 <= validBytes;
}

/**
 * Decodes a file that is not valid Unicode, with the encoding in its XML declaration or else with a guessed one. It
 * throws, and asks the user for the encoding, if the guess is uncertain or the file looks like damaged UTF-8.
 */
function decodeLegacy(bytes: Buffer): DecodedFile {
  const label = XML_ENCODING.exec(bytes.toString("latin1", 0, 200))?.[1];
  const declared = label && encodingNamed(label);
  if (declared && !declared.startsWith("utf")) return decodeAs(bytes, declared);

  if (isMostlyUtf8(bytes)) {
    const place = describeFirstMatch(decodeAs(bytes, "utf-8").text, /\ufffd/);
    throw needsOption(
      "encoding",
      `${place}, which is not valid UTF-8, although the rest of the file is.`,
      "Retype that text, or set encoding=utf-8 to import it with the replacement character.",
    );
  }

  const { encoding, isCertain } = guessCodePage(bytes);
  const decoded = decodeAs(bytes, encoding);
  if (isCertain && !decoded.text.includes("\ufffd")) return decoded;
  const place = describeFirstMatch(decoded.text, /[\u0080-\uffff]/);
  throw needsOption(
    "encoding",
    `The file is not UTF-8, and its encoding could not be detected for certain. ${place} if it is read as ${encoding}.`,
    `Set encoding=${encoding} if that looks right. Otherwise set another encoding, or save the file as UTF-8.`,
  );
}

/** Decodes a file with the encoding that the user chose. Invalid bytes are tolerated only in UTF-8. */
function decodeChosen(bytes: Buffer, label: string): DecodedFile {
  const encoding = encodingNamed(label);
  if (!encoding)
    throw needsOption(
      "encoding",
      `${quoteEscaped(label)} is not an encoding.`,
      "Set encoding to one such as windows-1252.",
    );
  const decoded = decodeAs(bytes, encoding);
  if (encoding === "utf-8" || !decoded.text.includes("\ufffd")) return decoded;
  const place = describeFirstMatch(decoded.text, /\ufffd/);
  throw needsOption("encoding", `${place}, which is not valid ${encoding}.`, "Set another encoding.");
}

/** Returns the form of UTF-16 or UTF-32 that the first bytes indicate. Otherwise returns "utf-8", without checking. */
export function unicodeEncodingOf(bytes: Buffer): string {
  const firstBytes = bytes.toString("hex", 0, 4);
  return UNICODE_SIGNATURES.find(([, signature]) => signature.test(firstBytes))?.[0] ?? "utf-8";
}

/**
 * Decodes a file with the encoding that the user chose, or else with a detected one. The choice is ignored if the
 * file's first bytes show that it is Unicode, as a byte-order mark does.
 */
function decodeText(bytes: Buffer, chosenEncoding?: string): DecodedFile {
  const unicode = unicodeEncodingOf(bytes);
  if (unicode !== "utf-8") return decodeAs(bytes, unicode);
  if (!chosenEncoding) return isUtf8(bytes) ? decodeAs(bytes, "utf-8") : decodeLegacy(bytes);
  if (bytes.toString("hex", 0, 3) === UTF8_BYTE_ORDER_MARK) return decodeAs(bytes, "utf-8");
  return decodeChosen(bytes, chosenEncoding);
}

/**
 * Removes a Markdown code fence around the text, which is often copied along from a chat or a README. The opening line
 * is left blank, so that line numbers do not change.
 */
export function withoutCodeFence(text: string): string {
  const opening = /^\s*```\w*(?=\n)/.exec(text)?.[0];
  if (!opening) return text;
  return opening.replace(/.+/g, "") + text.slice(opening.length).trimEnd().replace(/```$/, "");
}

/**
 * Returns a file's text, with "\n" as the line end and in Unicode normal form C. If the encoding is uncertain, it
 * throws and asks the user to set it. This is stricter than the decoding of web pages, which uses its best guess.
 */
export function decodeFile(file: Uint8Array, chosenEncoding?: string): DecodedFile {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  const firstBytes = bytes.toString("hex", 0, 4);
  for (const [message, signature] of BINARY_SIGNATURES) {
    if (signature.test(firstBytes)) throw unreadableFile(message);
  }

  const decoded = decodeText(bytes, chosenEncoding);
  if (!decoded.text.trim()) throw unreadableFile("The file is empty. Send its contents as the request's body.");
  return decoded;
}
