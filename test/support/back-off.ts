import { expect } from "vitest";

/** Expects each wait to be double the one before, up to `maxMs`, less the jitter of at most a quarter. */
export function expectDoubling(waits, { firstMs, maxMs = Number.POSITIVE_INFINITY }) {
  expect(waits.length).toBeGreaterThan(2);
  for (const [index, wait] of waits.entries()) {
    const full = Math.min(maxMs, firstMs * 2 ** index);
    expect(wait, `wait ${index + 1} of ${waits}`).toBeGreaterThanOrEqual(full * 0.75);
    expect(wait, `wait ${index + 1} of ${waits}`).toBeLessThanOrEqual(full);
  }
}
