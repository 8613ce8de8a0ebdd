// Converts loosely typed values to text, numbers, dates and links. Each function returns `undefined` if it cannot.
import { type Json, readDate } from "information-aggregator/core";

/**
 * A Unix time of at least this value is read as milliseconds. In milliseconds the value is in the year 1973, whereas in
 * seconds it would be in 5138.
 */
const FIRST_MILLISECONDS = 1e11;
/** A smaller number is not read as a Unix time, since it is a count, a year or a compact date such as 20260131. */
const FIRST_SECONDS = 1e8;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** A number whose commas can only be thousands separators, such as 1,234.5 or 1,234,567. */
const GROUPED = /^[+-]?[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,})$/;

export function asText(value: Json | undefined): string | undefined {
  if (value === null || value === undefined || typeof value === "object") return undefined;
  return String(value).trim() || undefined;
}

/**
 * Reads a number, ignoring a currency or percent sign. Ambiguous text is rejected: the comma in "1,234" could be a
 * thousands separator or a decimal comma.
 */
export function asNumber(value: Json | undefined): number | undefined {
  const written = asText(value)?.replace(/^\p{Sc} ?| ?[%\p{Sc}]$/gu, "") ?? "";
  const text = GROUPED.test(written) ? written.replaceAll(",", "") : written;
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Converts a written date, or a Unix time in seconds or milliseconds, to ISO 8601. */
export function asDate(value: Json | undefined): string | undefined {
  const text = asText(value);
  if (!text) return undefined;
  // Twelve digits such as 202601310930 are a date and time without separators. As a Unix time they would be in 1976.
  const compact = /^(20\d\d)(0[1-9]|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)$/.exec(text);
  if (compact) return readDate(`${compact[1]}-${compact[2]}-${compact[3]}T${compact[4]}:${compact[5]}Z`);
  const unix = /^\d{1,13}(\.\d+)?$/.test(text) ? Number(text) : 0;
  if (unix < FIRST_SECONDS) return readDate(text);
  return new Date(unix < FIRST_MILLISECONDS ? unix * 1000 : unix).toISOString();
}

/**
 * Returns an absolute http or https URL. A relative URL is accepted only if there is a `base` to resolve it against.
 */
export function asLink(value: Json | undefined, base?: string): string | undefined {
  const text = asText(value);
  const url = text ? URL.parse(text, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}
