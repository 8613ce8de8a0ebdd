/**
 * A signal that aborts with the first of two, until it is unlinked. On Node 20, `AbortSignal.any` lets a timeout be
 * collected before it fires, and leaves something behind in a long-lived signal at each call.
 */
export function eitherSignal(first: AbortSignal, second?: AbortSignal): { signal: AbortSignal; unlink(): void } {
  if (!second || second === first) return { signal: first, unlink: () => {} };
  const either = new AbortController();
  const follow = (): void => either.abort((first.aborted ? first : second).reason);
  if (first.aborted || second.aborted) follow();
  for (const source of [first, second]) source.addEventListener("abort", follow);
  return {
    signal: either.signal,
    unlink(): void {
      for (const source of [first, second]) source.removeEventListener("abort", follow);
    },
  };
}
