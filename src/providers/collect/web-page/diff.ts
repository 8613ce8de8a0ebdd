// Describes the difference between two versions of a page's text.
import { diffArrays, diffWordsWithSpace } from "diff";
import type { NewItem } from "information-aggregator/core";
import { escapeHtml, truncate, truncateLine } from "../../shared/text";

/** The diff algorithm gives up beyond this many edits, because its cost grows with the square of their number. */
const MAX_EDITS = 500;
const MAX_HUNKS = 50;
const MAX_LINES = 50;
const MAX_LINE_LENGTH = 2000;
const CONTEXT_LENGTH = 120;

/** A group of consecutive changed lines, with the unchanged line above it and the one below it. */
type Hunk = { above?: string; removed: string[]; added: string[]; below?: string };

function hasChange({ removed, added }: Hunk): boolean {
  return removed.length > 0 || added.length > 0;
}

/**
 * Returns one hunk for the whole text, for when there are too many edits for a proper diff. It has the lines that only
 * one of the versions has. If there are none, as when lines have only moved, it has all the lines of both.
 */
function roughHunk(before: string[], after: string[]): Hunk {
  const oldLines = new Set(before);
  const newLines = new Set(after);
  const hunk = {
    removed: before.filter((line) => !newLines.has(line)),
    added: after.filter((line) => !oldLines.has(line)),
  };
  return hasChange(hunk) ? hunk : { removed: before, added: after };
}

function findHunks(before: string[], after: string[]): Hunk[] {
  const changes = diffArrays(before, after, { maxEditLength: MAX_EDITS });
  if (!changes) return [roughHunk(before, after)];

  const hunks: Hunk[] = [];
  let hunk: Hunk = { removed: [], added: [] };
  for (const { added, removed, value } of changes) {
    if (added) {
      hunk.added = value;
    } else if (removed) {
      hunk.removed = value;
    } else {
      hunks.push({ ...hunk, below: value[0] });
      // A single unchanged line between two hunks is shown below the first, and not again above the second.
      const isAlreadyShown = value.length === 1 && hasChange(hunk);
      hunk = { above: isAlreadyShown ? undefined : value.at(-1), removed: [], added: [] };
    }
  }
  return [...hunks, hunk].filter(hasChange);
}

/** Drops most of a long start that two versions of a line share, so that truncating them does not hide the change. */
function skipCommonStart(before: string, after: string): [string, string] {
  let common = 0;
  while (common < before.length && before[common] === after[common]) common++;
  if (common < MAX_LINE_LENGTH / 2) return [before, after];
  const start = common - CONTEXT_LENGTH;
  return [`…${before.slice(start)}`, `…${after.slice(start)}`];
}

function shortenLines(lines: string[]): string[] {
  const kept = lines.slice(0, MAX_LINES).map((line) => truncate(line, MAX_LINE_LENGTH));
  if (lines.length > MAX_LINES) kept.push(`… and ${lines.length - MAX_LINES} more lines`);
  return kept;
}

function shortenHunk({ above, removed, added, below }: Hunk): Hunk {
  // If as many lines were added as removed, each added line is probably an edit of the removed line in its position.
  const pairs =
    removed.length === added.length
      ? removed.map((line, index) => skipCommonStart(line, added[index] ?? ""))
      : undefined;
  return {
    above: above && truncate(above, CONTEXT_LENGTH),
    removed: shortenLines(pairs?.map(([line]) => line) ?? removed),
    added: shortenLines(pairs?.map(([, line]) => line) ?? added),
    below: below && truncate(below, CONTEXT_LENGTH),
  };
}

function mark(tag: "ins" | "del", text: string): string {
  return `<${tag}>${escapeHtml(text)}</${tag}>`;
}

/**
 * Returns a hunk's changed lines as HTML, with `<del>` and `<ins>` around the words that changed. If less than a third
 * of the text is unchanged, whole lines are marked instead.
 */
function changedHtml({ removed, added }: Hunk): string[] {
  const before = removed.join("\n");
  const after = added.join("\n");
  const words = diffWordsWithSpace(before, after, { maxEditLength: 100 }) ?? [];
  const unchangedLength = words
    .filter((part) => !part.added && !part.removed)
    .reduce((sum, { value }) => sum + value.trim().length, 0);
  if (unchangedLength * 3 < Math.max(before.length, after.length)) {
    return [...removed.map((line) => mark("del", line)), ...added.map((line) => mark("ins", line))];
  }
  const marked = words.map((part) => {
    if (part.added) return mark("ins", part.value);
    if (part.removed) return mark("del", part.value);
    return escapeHtml(part.value);
  });
  return marked.join("").split("\n");
}

function asHtml(hunk: Hunk): string {
  const lines = [escapeHtml(hunk.above ?? ""), ...changedHtml(hunk), escapeHtml(hunk.below ?? "")];
  return `<p>${lines.filter(Boolean).join("<br>")}</p>`;
}

function asText({ above, removed, added, below }: Hunk): string {
  const lines = [
    above && `  ${above}`,
    ...removed.map((line) => `- ${line}`),
    ...added.map((line) => `+ ${line}`),
    below && `  ${below}`,
  ];
  return lines.filter(Boolean).join("\n");
}

function asSentence({ removed, added }: Hunk): string {
  const before = truncateLine(removed.join(" "), CONTEXT_LENGTH);
  const after = truncateLine(added.join(" "), CONTEXT_LENGTH);
  if (before && after) return `${before} → ${after}`;
  return after ? `Added: ${after}` : `Removed: ${before}`;
}

/** Describes what changed between two lists of lines: as one line for a notification, as plain text, and as HTML. */
export function describeChange(before: string[], after: string[]): Pick<NewItem, "summary" | "text" | "html"> {
  const found = findHunks(before, after);
  const hunks = found.slice(0, MAX_HUNKS).map(shortenHunk);
  const rest = found.length > MAX_HUNKS ? [`… and ${found.length - MAX_HUNKS} more changes`] : [];
  return {
    summary: truncateLine(hunks.map(asSentence).join(" · "), 300),
    text: [...hunks.map(asText), ...rest].join("\n\n"),
    html: [...hunks.map(asHtml), ...rest.map((line) => `<p>${line}</p>`)].join(""),
  };
}
