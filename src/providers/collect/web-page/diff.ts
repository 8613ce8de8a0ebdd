import { diffArrays, diffWordsWithSpace } from "diff";
import type { NewItem } from "information-aggregator/core";
import { cut, cutLine } from "../../shared/cut";
import { escapeHtml } from "../../shared/escape-html";

/** A stretch of changed lines, with the unchanged line on each side. */
type Hunk = { above?: string; removed: string[]; added: string[]; below?: string };

/** The search costs the square of the number of edits. */
const MOST_EDITS = 500;
const MOST_HUNKS = 50;
const MOST_LINES = 50;
const LONGEST_LINE = 2000;
const CONTEXT = 120;

function hasChange({ removed, added }: Hunk): boolean {
  return removed.length > 0 || added.length > 0;
}

function hunksOf(before: string[], after: string[]): Hunk[] {
  const changes = diffArrays(before, after, { maxEditLength: MOST_EDITS });
  if (!changes) {
    const [old, now] = [new Set(before), new Set(after)];
    const [removed, added] = [before.filter((line) => !now.has(line)), after.filter((line) => !old.has(line))];
    return [hasChange({ removed, added }) ? { removed, added } : { removed: before, added: after }];
  }
  const hunks: Hunk[] = [];
  let hunk: Hunk = { removed: [], added: [] };
  for (const { added, removed, value } of changes) {
    if (added || removed) hunk[added ? "added" : "removed"] = value;
    else {
      hunks.push({ ...hunk, below: value[0] });
      // A lone line between two changes is shown once.
      const isShown = value.length === 1 && hasChange(hunk);
      hunk = { above: isShown ? undefined : value.at(-1), removed: [], added: [] };
    }
  }
  return [...hunks, hunk].filter(hasChange);
}

/** Two versions of a long line, from shortly before they part, so that cutting them does not hide the change. */
function fromDifference(before: string, after: string): [string, string] {
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  if (same < LONGEST_LINE / 2) return [before, after];
  const from = (line: string): string => `…${line.slice(same - CONTEXT)}`;
  return [from(before), from(after)];
}

function shortened({ above, removed, added, below }: Hunk): Hunk {
  const pairs =
    removed.length === added.length
      ? removed.map((line, index) => fromDifference(line, added[index] ?? ""))
      : undefined;
  const few = (lines: string[]): string[] => [
    ...lines.slice(0, MOST_LINES).map((line) => cut(line, LONGEST_LINE)),
    ...(lines.length > MOST_LINES ? [`… and ${lines.length - MOST_LINES} more lines`] : []),
  ];
  return {
    above: above && cut(above, CONTEXT),
    removed: few(pairs?.map(([line]) => line) ?? removed),
    added: few(pairs?.map(([, line]) => line) ?? added),
    below: below && cut(below, CONTEXT),
  };
}

function mark(tag: "ins" | "del", text: string): string {
  return `<${tag}>${escapeHtml(text)}</${tag}>`;
}

/** Marks the words that changed, unless so few are left that whole lines read better. */
function changedHtml({ removed, added }: Hunk): string[] {
  const [before, after] = [removed.join("\n"), added.join("\n")];
  const words = diffWordsWithSpace(before, after, { maxEditLength: 100 }) ?? [];
  const kept = words
    .filter((part) => !part.added && !part.removed)
    .reduce((sum, { value }) => sum + value.trim().length, 0);
  if (kept * 3 < Math.max(before.length, after.length)) {
    return [...removed.map((line) => mark("del", line)), ...added.map((line) => mark("ins", line))];
  }
  const marked = words.map((part) =>
    part.added || part.removed ? mark(part.added ? "ins" : "del", part.value) : escapeHtml(part.value),
  );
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
  const [before, after] = [cutLine(removed.join(" "), CONTEXT), cutLine(added.join(" "), CONTEXT)];
  if (before && after) return `${before} → ${after}`;
  return after ? `Added: ${after}` : `Removed: ${before}`;
}

/** What changed between two texts: in a line for a notification, in plain text, and in HTML. */
export function describeChange(before: string[], after: string[]): Pick<NewItem, "summary" | "text" | "html"> {
  const found = hunksOf(before, after);
  const hunks = found.slice(0, MOST_HUNKS).map(shortened);
  const rest = found.length > MOST_HUNKS ? [`… and ${found.length - MOST_HUNKS} more changes`] : [];
  return {
    summary: cutLine(hunks.map(asSentence).join(" · "), 300),
    text: [...hunks.map(asText), ...rest].join("\n\n"),
    html: [...hunks.map(asHtml), ...rest.map((line) => `<p>${line}</p>`)].join(""),
  };
}
