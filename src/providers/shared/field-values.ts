import { type Json, readDate } from "information-aggregator/core";

/** As seconds this is the year 5138, and as milliseconds 1973. */
const FIRST_MILLISECONDS = 1e11;
/** Anything smaller is a count, a year or a compact date such as 20260131. */
const FIRST_SECONDS = 1e8;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,})$/;

export function asText(value: Json | undefined): string | undefined {
  if (value === null || value === undefined || typeof value === "object") return undefined;
  return String(value).trim() || undefined;
}

/** A number, or text that can mean only one: "1,234" is left unread, as its comma may be a decimal one. */
export function asNumber(value: Json | undefined): number | undefined {
  const written = asText(value)?.replace(/^\p{Sc} ?| ?[%\p{Sc}]$/gu, "") ?? "";
  const text = GROUPED.test(written) ? written.replaceAll(",", "") : written;
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** A written date, or Unix time in seconds or milliseconds, as ISO 8601. */
export function asDate(value: Json | undefined): string | undefined {
  const text = asText(value);
  if (!text) return undefined;
  // As Unix time these would be in 1976, which is far less likely than a date written without its separators.
  const compact = /^(20\d\d)(0[1-9]|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)$/.exec(text);
  if (compact) return readDate(`${compact[1]}-${compact[2]}-${compact[3]}T${compact[4]}:${compact[5]}Z`);
  const unix = /^\d{1,13}(\.\d+)?$/.test(text) ? Number(text) : 0;
  if (unix < FIRST_SECONDS) return readDate(text);
  return new Date(unix < FIRST_MILLISECONDS ? unix * 1000 : unix).toISOString();
}

/** An http or https address. A relative one needs a `base`. */
export function asLink(value: Json | undefined, base?: string): string | undefined {
  const text = asText(value);
  const url = text ? URL.parse(text, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}
