import { isUtf8 } from "node:buffer";
import { analyse } from "chardet";
import iconv from "iconv-lite";

const WESTERN = "windows-1252";
const SAMPLE_BYTES = 16_384;
const CHARSET_PARAMETER = /charset\s*=\s*["']?([\w.:-]+)/i;
const DECLARATION = /<\?xml[^<>]*?encoding\s*=\s*["']([\w.:-]+)|<meta[^<>]*?charset\s*=\s*["']?([\w.:-]+)/i;

const SIGNATURES: [encoding: string, start: RegExp][] = [
  ["utf-32le", /^(fffe0000|..000000..000000)/],
  ["utf-32be", /^(0000feff|000000..000000..)/],
  ["utf-16le", /^(fffe|..00..00)/],
  ["utf-16be", /^(feff|00..00..)/],
];

/** The text of a response, whatever its charset. */
export async function decodeResponse(response: Response): Promise<string> {
  return decodeBytes(new Uint8Array(await response.arrayBuffer()), response.headers.get("content-type"));
}

/**
 * The text of a document, without its byte-order mark. Labels are often wrong, so the bytes speak first: text in
 * another charset is hardly ever valid UTF-8. Then come the header and the document's declaration, then a guess.
 */
export function decodeBytes(bytes: Uint8Array, contentType?: string | null): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const start = buffer.toString("hex", 0, 8);
  const wide = SIGNATURES.find(([, signature]) => signature.test(start));
  if (wide) return decodeAs(buffer, wide[0]);

  if (buffer.includes("\x1b$B") || buffer.includes("\x1b$@")) {
    if (labelsOf(buffer, contentType).includes("iso-2022-jp")) return decodeAs(buffer, "iso-2022-jp");
  }
  const utf8 = buffer.toString("utf8", start.startsWith("efbbbf") ? 3 : 0);
  if (isUtf8(buffer) || isDamagedUtf8(utf8)) return utf8;
  return decodeAs(buffer, chooseLegacyEncoding(buffer, labelsOf(buffer, contentType)));
}

/** UTF-8 with a few stray bytes, or cut off inside a character. */
function isDamagedUtf8(text: string): boolean {
  let [sound, broken] = [0, 0];
  for (let index = 0; index < text.length - 1; index++) {
    const code = text.charCodeAt(index);
    if (code === 0xfffd) broken++;
    else if (code > 0x7f) sound++;
  }
  return sound > 0 && sound >= broken * 2;
}

function labelsOf(buffer: Buffer, contentType?: string | null): string[] {
  const declared = DECLARATION.exec(buffer.toString("latin1", 0, 2048));
  const labels = [CHARSET_PARAMETER.exec(contentType ?? "")?.[1], declared?.[1] ?? declared?.[2]];
  return labels.flatMap((label) => (label && legacyEncoding(label)) || []);
}

/** The name that browsers have for a label, as they read "latin1" and "gb2312" as the supersets that sites mean. */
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

function chooseLegacyEncoding(buffer: Buffer, labels: string[]): string {
  const sample = sampleOf(buffer);
  const fitting = [...new Set(labels)].filter((encoding) => fits(sample, encoding));
  // Servers say "Western" by default, so any other label that fits is the more deliberate one.
  const deliberate = fitting.filter((encoding) => encoding !== WESTERN);
  const [label = fitting[0]] = deliberate;
  if (label && deliberate.length < 2) return label;

  const guesses = analyse(sample).flatMap(({ name }) => legacyEncoding(name) ?? []);
  if (label) return guesses.find((guess) => deliberate.includes(guess)) ?? label;
  return guesses.find((guess) => fits(sample, guess)) ?? labels[0] ?? WESTERN;
}

/** The stretches of text that hold bytes beyond ASCII. Markup would make every language look like English. */
function sampleOf(buffer: Buffer): Buffer {
  let sample = "";
  for (const [stretch] of buffer.toString("latin1").matchAll(/[^<>]+/g)) {
    if (/[\x80-\xff]/.test(stretch)) sample += `${stretch} `;
    if (sample.length >= SAMPLE_BYTES) break;
  }
  return Buffer.from(sample.slice(0, SAMPLE_BYTES * 4), "latin1");
}

function fits(sample: Buffer, encoding: string): boolean {
  const text = decodeAs(sample, encoding);
  const foreign = count(text, /[\u0080-\uffff]/g);
  if (count(text, /\ufffd/g) > foreign / 20) return false;
  // Western languages scatter their accents. Whole words of them are another script, misread.
  return encoding !== WESTERN || count(text, /[\u00a1-\u00ff]{4}/g) * 4 <= foreign / 4;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

function decodeAs(buffer: Buffer, encoding: string): string {
  return iconv.encodingExists(encoding) ? iconv.decode(buffer, encoding) : new TextDecoder(encoding).decode(buffer);
}
