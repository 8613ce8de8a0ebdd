import type { Part, Progress } from "@/core";
import { Budget } from "./budget";
import { clip } from "./failure";
import type { Scope } from "./scope";

const WINDOW_MS = 2000;
const PASSED_AT_ONCE = 10;
const FLOOD = 50_000;
const DELAY_MS = 250;
const PART_STATES = ["fetching", "active", "invalid", "failing"];

function tidyPart({ name, state, message }: Part): Part {
  if (!PART_STATES.includes(state)) throw new TypeError(`A part's state must be one of ${PART_STATES.join(", ")}`);
  return { name: clip(String(name), 100), state, message: message == null ? undefined : clip(String(message), 300) };
}

function tidy({ percent, message, parts }: Progress): Progress {
  return {
    ...(Number.isFinite(percent) && { percent: Math.min(100, Math.max(0, Number(percent))) }),
    ...(message != null && { message: clip(String(message), 500) }),
    ...(parts && { parts: parts.slice(0, 1000).map(tidyPart) }),
  };
}

/** A context's `status`. Reports pass at once while they are few; beyond that, the latest goes a few times a second. */
export function progressReporter(scope: Scope): (progress: Progress) => void {
  const calls = new Budget(WINDOW_MS);
  let unsent: Progress | undefined;
  let timer: NodeJS.Timeout | undefined;
  let sentAt = 0;

  function flush(): void {
    clearTimeout(timer);
    if (unsent) scope.send({ type: "progress", id: scope.id, progress: unsent });
    [unsent, timer, sentAt] = [undefined, undefined, performance.now()];
  }

  scope.beforeEnd(flush);
  return (progress) => {
    const count = calls.spend();
    if (count > FLOOD) scope.flood(`status: over ${FLOOD} reports in 2 s. Report once a step, not once a row`);
    unsent = { ...unsent, ...tidy(progress ?? {}) };
    // Work that never yields gives no timer a turn, so the clock is read too.
    if (count <= PASSED_AT_ONCE || performance.now() - sentAt > DELAY_MS) flush();
    else timer ??= setTimeout(flush, DELAY_MS);
  };
}
