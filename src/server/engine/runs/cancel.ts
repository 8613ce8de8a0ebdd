import type { Bus } from "../bus";

/** Its signal is aborted if the run is cancelled, on whichever node. */
export function watchCancel(bus: Bus, runId: number): { signal: AbortSignal } & Disposable {
  const cancel = new AbortController();
  const unlisten = bus.listen(
    (signal) => signal.type === "run" && signal.run.id === runId && signal.run.status === "cancelled" && cancel.abort(),
  );
  return { signal: cancel.signal, [Symbol.dispose]: unlisten };
}
