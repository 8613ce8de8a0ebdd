import type { Entry } from "./model";
import { htmlToLine, oneLine } from "./text";

export type Body = { html: string; text?: undefined } | { text: string; html?: undefined };

const COMPARED_LENGTH = 200;

/** A description alone is the body. Beside content it is a summary, unless it only repeats how the content starts. */
export function bodyAndSummary(content?: Body, description?: Body): Pick<Entry, "html" | "text" | "summary"> {
  if (!content || !description) return { ...(content ?? description) };
  if (written(content) === written(description)) return content;

  const summary = lineOf(description, Number.POSITIVE_INFINITY);
  // Publishers cut an excerpt off anywhere, and end it with a mark of their own.
  const start = lettersOf(summary.slice(0, COMPARED_LENGTH).split(/…|\.\.\./)[0] ?? "");
  const repeats = start !== "" && lettersOf(lineOf(content, COMPARED_LENGTH * 20)).startsWith(start);
  return repeats || !summary ? content : { ...content, summary };
}

function written(body: Body): string {
  return body.html ?? body.text;
}

function lineOf(body: Body, length: number): string {
  return (body.html === undefined ? oneLine : htmlToLine)(written(body).slice(0, length));
}

function lettersOf(line: string): string {
  return line.slice(0, COMPARED_LENGTH * 2).replace(/[^\p{L}\p{N}]+/gu, "");
}
