import { LIMITS } from "../../model/limits";
import type { LogLine } from "../../model/views";

const SAVE_DELAY_MS = 1000;
const MAX_WARNINGS = 20;

/** The last lines of a run's log, after a line that counts those before them. They are saved as the run goes, so that a long run's log can be followed. */
export class RunLog {
  readonly #lines: LogLine[] = [];
  readonly #warnings = new Set<string>();
  #added = 0;
  #timer?: NodeJS.Timeout;

  constructor(private readonly save: (lines: LogLine[]) => void) {}

  add(line: LogLine): void {
    this.#added++;
    if (this.#lines.push(line) > LIMITS.logLines) this.#lines.shift();
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.save(this.#kept());
    }, SAVE_DELAY_MS);
  }

  /** For what the engine may notice again at each emit. */
  warnOnce(now: Date, message: string): void {
    if (this.#warnings.has(message) || this.#warnings.size >= MAX_WARNINGS) return;
    this.#warnings.add(message);
    this.add({ at: now.toISOString(), level: "warn", message });
  }

  close(): LogLine[] {
    clearTimeout(this.#timer);
    return this.#kept();
  }

  #kept(): LogLine[] {
    const [first, ...rest] = this.#lines;
    if (!first || this.#added === this.#lines.length) return this.#lines;
    const message = `${this.#added - rest.length} earlier lines are not kept. A run's log holds ${LIMITS.logLines} lines.`;
    return [{ at: first.at, level: "info", message }, ...rest];
  }
}
