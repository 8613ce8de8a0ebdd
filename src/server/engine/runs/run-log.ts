import { LIMITS } from "../../model/limits";
import type { LogLine } from "../../model/views";

const SAVE_DELAY_MS = 1000;

/** The last lines of a run's log. They are saved as the run goes, so that a long run's log can be followed. */
export class RunLog {
  readonly #lines: LogLine[] = [];
  #timer?: NodeJS.Timeout;

  constructor(private readonly save: (lines: LogLine[]) => void) {}

  add(line: LogLine): void {
    if (this.#lines.push(line) > LIMITS.logLines) this.#lines.shift();
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.save(this.#lines);
    }, SAVE_DELAY_MS);
  }

  close(): LogLine[] {
    clearTimeout(this.#timer);
    return this.#lines;
  }
}
