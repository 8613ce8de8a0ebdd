import { note, plain } from "./terminal";

const BAR_WIDTH = 20;
const REDRAW_MS = 80;

/**
 * One line on standard error that is drawn over and at last removed. Where that is no terminal it shows nothing, or if
 * it is `logged`, a line for each tenth.
 */
export class Progress {
  readonly isShown = Boolean(process.stderr.isTTY);
  #drawnAt = Number.NEGATIVE_INFINITY;
  #lastLogged = "";

  constructor(private readonly options: { logged?: boolean } = {}) {}

  show(text: string, percent?: number | null): void {
    if (this.isShown) this.#draw(text, percent);
    else if (this.options.logged) this.#log(`${text}: ${Math.floor((percent ?? 0) / 10) * 10}%`);
  }

  [Symbol.dispose](): void {
    if (this.#drawnAt >= 0) process.stderr.write("\r\x1b[K");
  }

  #draw(text: string, percent?: number | null): void {
    if (performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    const filled = Math.round((Math.min(percent ?? 0, 100) / 100) * BAR_WIDTH);
    const bar = percent == null ? "" : `${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${Math.floor(percent)}%  `;
    process.stderr.write(`\r\x1b[K${plain(bar + text).slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  #log(line: string): void {
    if (line !== this.#lastLogged) note(line);
    this.#lastLogged = line;
  }
}
