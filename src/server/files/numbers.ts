// Reads numbers as people and spreadsheets write them, and detects those that a JavaScript number would alter.
import type { ImportOptions } from "../model/views";

export type DecimalMark = NonNullable<ImportOptions["decimal"]>;

const MAX_NUMBER_LENGTH = 60;

/** Builds a pattern that captures a number's sign, whole part, fraction and exponent. */
function numberPattern(decimalMark: string, groupMark: string): RegExp {
  const groupsOfThree = `[1-9]\\d{0,2}(?:[${groupMark} '’]\\d{3})+`;
  // In India, only the last group has three digits, as in 12,34,567.
  const indianGroups = `[1-9]\\d?(?:[${groupMark}]\\d\\d)+[${groupMark}]\\d{3}`;
  return new RegExp(`^([+-]?)(\\d*|${groupsOfThree}|${indianGroups})(?:[${decimalMark}](\\d+))?(e[+-]?\\d+)?$`, "i");
}

const NUMBER_PATTERNS = { point: numberPattern(".", ","), comma: numberPattern(",", ".") };

function significantDigits(number: string): string {
  const digits = number.replace(/e.*|\D/gi, "").replace(/^0+/, "");
  return digits.slice(0, digits.search(/0*$/));
}

/** Whether a number, written as in JSON, can be converted to a JavaScript number without losing a digit. */
export function isExact(number: string): boolean {
  const value = Number(number);
  if (number.length > MAX_NUMBER_LENGTH || !Number.isFinite(value)) return false;
  if (/^[+-]?\d+$/.test(number)) return Number.isSafeInteger(value);
  return significantDigits(String(value)) === significantDigits(number);
}

/** Replaces full-width digits, special spaces and dashes with ASCII, and rewrites "(12)" and "12-" as "-12". */
function withPlainCharacters(written: string): string {
  return written
    .replace(/[０-９．，－\u00a0\u202f\u2009]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^[−–]/, "-")
    .replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
}

/**
 * Reads a cell as a number with the given decimal mark, and returns undefined if it is not one. Returns "code" for
 * digits that must stay text because a number would alter them: a postcode with a leading zero, a telephone number
 * with a plus sign, or a very long id.
 */
export function readNumber(written: string, decimalMark: DecimalMark): number | "code" | undefined {
  if (written.length > MAX_NUMBER_LENGTH) return /^\d+$/.test(written) ? "code" : undefined;
  const match = NUMBER_PATTERNS[decimalMark].exec(withPlainCharacters(written));
  const [, sign, whole = "", fraction, exponent = ""] = match ?? [];
  if (!whole && !fraction) return undefined;

  const decimals = fraction ? `.${fraction}` : "";
  const number = `${sign}${whole.replace(/\D/g, "")}${decimals}${exponent}`;
  if (/^[+-]?0\d|^\+\d{7,}$/.test(number) || !isExact(number)) return "code";
  // Adding 0 turns -0 into 0.
  return Number(number) + 0;
}
