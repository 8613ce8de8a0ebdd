import { useSyncExternalStore } from "react";

const listeners = new Set<() => void>();
let timer: ReturnType<typeof setInterval> | undefined;

function tick(): void {
  if (!document.hidden) for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  if (listeners.size === 0) timer = setInterval(tick, 1000);
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) clearInterval(timer);
  };
}

/** Text that depends on the time. All callers share one timer, and render only when their text changes. */
export function useClock(describe: (now: number) => string): string {
  const read = (): string => describe(Math.floor(Date.now() / 1000) * 1000);
  return useSyncExternalStore(subscribe, read, () => "");
}
