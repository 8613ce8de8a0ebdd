import { randomUUID } from "node:crypto";
import type { AnyNode } from "domhandler";
import type { NewItem } from "information-aggregator/core";
import { cut, cutLine, jsonBytes } from "../../shared/cut";
import { fingerprint } from "../../shared/fingerprint";
import { describeChange } from "./diff";
import { all, first, obstacleOn, type Page, required } from "./page";
import type { Settings, Snapshot } from "./settings";
import { linesOf } from "./text";

const MOST_BYTES = 1_000_000;
const LONGEST_START = 20_000;

function isInside({ parent }: AnyNode, others: Set<AnyNode>): boolean {
  return parent !== null && (others.has(parent) || isInside(parent, others));
}

function watchedLines(page: Page, { watchSelector, ignoreSelector }: Settings): string[] {
  const parts = new Set<AnyNode>(required(page, watchSelector || (first("main", page.root) ? "main" : "body")));
  const ignored = new Set(ignoreSelector ? all(ignoreSelector, page.root) : []);
  const lines = [...parts].filter((part) => !isInside(part, parts)).flatMap((part) => linesOf(part, ignored));
  if (jsonBytes(lines.join("\n")) > MOST_BYTES) {
    throw new Error(`The watched part of the page from ${page.site} has over 1 MB of text. Pick a smaller part.`);
  }
  return lines;
}

/** Compares a page with the last snapshot. Without one from these settings, it gives the starting state. */
export function watch(
  page: Page,
  config: Settings,
  stored?: Snapshot,
): { items: NewItem[]; snapshot: Snapshot; isStart: boolean } {
  const { url, watchSelector, ignoreSelector } = config;
  const of = fingerprint([url, watchSelector || "", ignoreSelector || ""]);
  const last = stored?.of === of ? stored : undefined;
  const obstacle = obstacleOn(page);
  // Picking a part of such a page says that it is the one meant.
  if (obstacle && !(last ? last.suspect : watchSelector)) throw new Error(obstacle);

  const lines = watchedLines(page, config);
  // A part that was picked may well become empty, as a notice does when it is lifted.
  if (!lines.length && !watchSelector) {
    throw new Error(`The page from ${page.site} has no text. Its scripts may fill it in, and they are not run.`);
  }
  const snapshot = { of, lines, suspect: last?.suspect ?? Boolean(obstacle) };
  const text = lines.join("\n");
  // Not derived from the content, as a return to what the page said before is news too.
  const item = { key: randomUUID(), url: page.url, source: page.site };
  if (!last) {
    const title = `Now watching: ${cutLine(text, 100) || "an empty part"}`;
    return { items: [{ ...item, title, text: cut(text, LONGEST_START) }], snapshot, isStart: true };
  }
  if (text === last.lines.join("\n")) return { items: [], snapshot, isStart: false };
  const change = { ...item, title: `${page.title || page.site} changed`, ...describeChange(last.lines, lines) };
  return { items: [change], snapshot, isStart: false };
}
