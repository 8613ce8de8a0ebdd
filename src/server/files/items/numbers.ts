import type { ImportOptions } from "../../model/views";

export type Decimal = NonNullable<ImportOptions["decimal"]>;

const LONGEST = 60;

function spelling(mark: string, group: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?:[${group} '’]\\d{3})+|[1-9]\\d?(?:[${group}]\\d\\d)+[${group}]\\d{3}`;
  return new RegExp(`^([+-]?)(\\d*|${grouped})(?:[${mark}](\\d+))?(e[+-]?\\d+)?$`, "i");
}

const SPELLINGS = { point: spelling(".", ","), comma: spelling(",", ".") };

function significant(number: string): string {
  const digits = number.replace(/e.*|\D/gi, "").replace(/^0+/, "");
  return digits.slice(0, digits.search(/0*$/));
}

/** Whether a number in JSON's spelling comes back the same from a double. */
export function isExact(number: string): boolean {
  const value = Number(number);
  if (number.length > LONGEST || !Number.isFinite(value)) return false;
  if (/^[+-]?\d+$/.test(number)) return Number.isSafeInteger(value);
  return significant(String(value)) === significant(number);
}

/** Gives `code` for digits that a number would not keep: a leading zero, a telephone's plus, a long id. */
export function readNumber(written: string, decimal: Decimal): number | "code" | undefined {
  if (written.length > LONGEST) return /^\d+$/.test(written) ? "code" : undefined;
  const text = written
    .replace(/[０-９．，－\u00a0\u202f\u2009]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^[−–]/, "-")
    .replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
  const [, sign, whole = "", fraction, exponent = ""] = SPELLINGS[decimal].exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const plain = `${sign}${whole.replace(/\D/g, "")}${fraction ? `.${fraction}` : ""}${exponent}`;
  return /^[+-]?0\d|^\+\d{7,}$/.test(plain) || !isExact(plain) ? "code" : Number(plain) + 0;
}
