import { plain } from "./terminal";

const BAR_WIDTH = 20;
const REDRAW_MS = 80;

/** One line on standard error that is drawn over and at last removed. Where that is no terminal, it shows nothing. */
export class Progress {
  readonly isShown = Boolean(process.stderr.isTTY);
  #drawnAt = Number.NEGATIVE_INFINITY;

  show(text: string, percent?: number | null): void {
    if (!this.isShown || performance.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    const filled = Math.round((Math.min(percent ?? 0, 100) / 100) * BAR_WIDTH);
    const bar = percent == null ? "" : `${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${Math.floor(percent)}%  `;
    process.stderr.write(`\r\x1b[K${plain(bar + text).slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  [Symbol.dispose](): void {
    if (this.#drawnAt >= 0) process.stderr.write("\r\x1b[K");
  }
}
