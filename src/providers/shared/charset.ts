// Decodes downloaded bytes to text. The libraries for this are large, so keep this file apart from the other helpers.
import { isUtf8 } from "node:buffer";
import { analyse } from "chardet";
import iconv from "iconv-lite";

const WESTERN = "windows-1252";
const SAMPLE_BYTES = 16_384;
const CHARSET_PARAMETER = /charset\s*=\s*["']?([\w.:-]+)/i;
const DECLARATION = /<\?xml[^<>]*?encoding\s*=\s*["']([\w.:-]+)|<meta[^<>]*?charset\s*=\s*["']?([\w.:-]+)/i;

/** Recognises UTF-16 and UTF-32 from the first bytes in hex: a byte-order mark, or ASCII padded with zero bytes. */
const SIGNATURES: [encoding: string, start: RegExp][] = [
  ["utf-32le", /^(fffe0000|..000000..000000)/],
  ["utf-32be", /^(0000feff|000000..000000..)/],
  ["utf-16le", /^(fffe|..00..00)/],
  ["utf-16be", /^(feff|00..00..)/],
];

/** Returns the body of a response as text, whatever its charset. */
export async function decodeResponse(response: Response): Promise<string> {
  return decodeBytes(new Uint8Array(await response.arrayBuffer()), response.headers.get("content-type"));
}

/**
 * Returns the text of a document, without its byte-order mark.
 *
 * Declared charsets are often wrong, so the bytes are examined first: text in another charset is hardly ever valid
 * UTF-8. If the bytes are not Unicode, the Content-Type header and the document's own declaration are tried, and
 * finally the charset is guessed.
 */
export function decodeBytes(bytes: Uint8Array, contentType?: string | null): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const start = buffer.toString("hex", 0, 8);
  const wide = SIGNATURES.find(([, signature]) => signature.test(start));
  if (wide) return decodeAs(buffer, wide[0]);

  // ISO-2022-JP uses only ASCII bytes, so it would pass for UTF-8. These escape sequences reveal it.
  if (buffer.includes("\x1b$B") || buffer.includes("\x1b$@")) {
    if (declaredEncodings(buffer, contentType).includes("iso-2022-jp")) return decodeAs(buffer, "iso-2022-jp");
  }
  const utf8 = buffer.toString("utf8", start.startsWith("efbbbf") ? 3 : 0);
  if (isUtf8(buffer) || isDamagedUtf8(utf8)) return utf8;
  return decodeAs(buffer, chooseLegacyEncoding(buffer, declaredEncodings(buffer, contentType)));
}

/** Whether decoded text looks like UTF-8 that has a few stray bytes, or that was cut off inside a character. */
function isDamagedUtf8(text: string): boolean {
  let valid = 0;
  let broken = 0;
  for (let index = 0; index < text.length - 1; index++) {
    const code = text.charCodeAt(index);
    if (code === 0xfffd) broken++;
    else if (code > 0x7f) valid++;
  }
  return valid > 0 && valid >= broken * 2;
}

/** Returns the non-Unicode encodings that the header and the document declare, in that order. */
function declaredEncodings(buffer: Buffer, contentType?: string | null): string[] {
  const declared = DECLARATION.exec(buffer.toString("latin1", 0, 2048));
  const labels = [CHARSET_PARAMETER.exec(contentType ?? "")?.[1], declared?.[1] ?? declared?.[2]];
  return labels.flatMap((label) => (label && legacyEncoding(label)) || []);
}

/**
 * Returns the encoding that browsers use for a charset label, or `undefined` for a Unicode or unknown label. Browsers
 * read labels such as "latin1" and "gb2312" as larger encodings, which are what sites really use.
 */
function legacyEncoding(label: string): string | undefined {
  let name: string | undefined;
  try {
    name = new TextDecoder(label).encoding;
  } catch {
    name = iconv.encodingExists(label) ? label.toLowerCase() : undefined;
  }
  if (name === "gbk") return "gb18030";
  return name && !/^(utf|ucs|base64|hex)/.test(name) ? name : undefined;
}

/**
 * Chooses the encoding of text that is not Unicode. A declared encoding (one of `labels`) is used if the text is
 * plausible in it. If that holds for none of them, or for two that are not windows-1252, statistical detection decides.
 */
function chooseLegacyEncoding(buffer: Buffer, labels: string[]): string {
  const sample = sampleOf(buffer);
  const fitting = [...new Set(labels)].filter((encoding) => isPlausible(sample, encoding));
  // Many servers declare a Western encoding by default, so any other label is more likely to have been set on purpose.
  const deliberate = fitting.filter((encoding) => encoding !== WESTERN);
  const label = deliberate[0] ?? fitting[0];
  if (label && deliberate.length < 2) return label;

  const guesses = analyse(sample).flatMap(({ name }) => legacyEncoding(name) ?? []);
  if (label) return guesses.find((guess) => deliberate.includes(guess)) ?? label;
  return guesses.find((guess) => isPlausible(sample, guess)) ?? labels[0] ?? WESTERN;
}

/**
 * Returns a sample from which to detect the encoding: the stretches of text between tags that have non-ASCII bytes.
 * With the markup included, every language would look like English.
 */
function sampleOf(buffer: Buffer): Buffer {
  let sample = "";
  for (const [run] of buffer.toString("latin1").matchAll(/[^<>]+/g)) {
    if (/[\x80-\xff]/.test(run)) sample += `${run} `;
    if (sample.length >= SAMPLE_BYTES) break;
  }
  return Buffer.from(sample.slice(0, SAMPLE_BYTES * 4), "latin1");
}

/** Whether the sample decodes to believable text in this encoding. */
function isPlausible(sample: Buffer, encoding: string): boolean {
  const text = decodeAs(sample, encoding);
  const nonAscii = count(text, /[\u0080-\uffff]/g);
  if (count(text, /\ufffd/g) > nonAscii / 20) return false;
  // Western languages rarely have four accented letters in a row. If that happens often, the text is in another script.
  return encoding !== WESTERN || count(text, /[\u00a1-\u00ff]{4}/g) * 4 <= nonAscii / 4;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

function decodeAs(buffer: Buffer, encoding: string): string {
  return iconv.encodingExists(encoding) ? iconv.decode(buffer, encoding) : new TextDecoder(encoding).decode(buffer);
}
