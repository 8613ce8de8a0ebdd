// Wording that all warnings share. A warning is a sentence about a request that was accepted, but probably does not do
// what its sender meant.
import { diffChars } from "diff";

/** The response header that carries the warnings, as a JSON list, if the body has no field for them. */
export const WARNINGS_HEADER = "Infoagg-Warnings";

export const MORE_WARNINGS = "There are more warnings than are listed here.";

const MAX_WARNINGS = 20;
const MAX_QUOTED_LENGTH = 80;
const MAX_NAMES_LISTED = 10;

/** Puts text from a request in quotation marks, shortened if it is long. */
export function quote(text: string): string {
  return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text}"`.toWellFormed();
}

/** Returns the fraction, from 0 to 1, of the letters that two names have in common, in the same order. */
function similarity(one: string, other: string): number {
  const shared = diffChars(one, other).filter(({ added, removed }) => !added && !removed);
  return (2 * shared.reduce((sum, { count }) => sum + count, 0)) / (one.length + other.length);
}

/** Returns the known name that `name` is most likely a misspelling of, if any is similar enough. */
export function nearestName(name: string, known: string[], minSimilarity = 0.65): string | undefined {
  const fold = (text: string): string => text.slice(0, MAX_QUOTED_LENGTH).toLowerCase().replace(/[-_]/g, "");
  const typed = fold(name);
  const scored = known.map((candidate) => {
    // An abbreviation, such as timeout for timeoutSeconds, counts as similar although it has few of the letters.
    const isCutShort = typed.length >= 4 && fold(candidate).startsWith(typed);
    return { candidate, score: Math.max(similarity(typed, fold(candidate)), isCutShort ? 0.75 : 0) };
  });
  return scored.filter(({ score }) => score >= minSimilarity).sort((a, b) => b.score - a.score)[0]?.candidate;
}

/**
 * Adds "Did you mean…?" to a warning about an unknown name. If no known name is similar, it lists all the known names
 * instead, unless there are too many.
 */
export function withSuggestion(warning: string, name: string, known: string[]): string {
  const nearest = nearestName(name, known);
  if (nearest) return `${warning} Did you mean ${quote(nearest)}?`;
  return known.length && known.length <= MAX_NAMES_LISTED
    ? `${warning} The known ones are: ${known.join(", ")}.`
    : warning;
}

/** Collects warnings without repeats, and stops at a number that a person can still read. */
export class Warnings {
  readonly #groups = new Map<string, { write(count: number): string; count: number }>();
  #overflowed = false;

  add(...sentences: string[]): void {
    for (const sentence of sentences) this.#addToGroup(sentence, () => sentence);
  }

  /**
   * Counts a warning under `key`. All the warnings with one key become a single sentence, which the first one's `write`
   * produces from their number.
   */
  #addToGroup(key: string, write: (count: number) => string): void {
    const group = this.#groups.get(key);
    if (group) group.count++;
    else if (this.#groups.size < MAX_WARNINGS) this.#groups.set(key, { write, count: 1 });
    else this.#overflowed = true;
  }

  /**
   * Adds a warning that the field at `path` has a `problem`, such as "is not a known field". The same problem in many
   * entries of a list becomes one warning. `finish` may add to the sentence, for example a suggestion.
   */
  addForField(path: (string | number)[], problem: string, finish = (sentence: string): string => sentence): void {
    const key = `${path.filter((step) => typeof step === "string").join(".")} ${problem}`;
    this.#addToGroup(key, (count) => {
      const others = count > 1 ? ` (and ${(count - 1).toLocaleString("en")} more like it)` : "";
      return finish(`${quote(path.join("."))}${others} ${problem}.`);
    });
  }

  list(): string[] {
    const sentences = [...this.#groups.values()].map(({ write, count }) => write(count));
    return this.#overflowed ? [...sentences, MORE_WARNINGS] : sentences;
  }
}

/** Adds `warnings` to a result, after any that it has. With none, the field stays absent. */
export function withWarnings<Result extends object>(
  result: Result & { warnings?: string[] },
  warnings: string[],
): Result & { warnings?: string[] } {
  return warnings.length ? { ...result, warnings: [...new Set([...(result.warnings ?? []), ...warnings])] } : result;
}
