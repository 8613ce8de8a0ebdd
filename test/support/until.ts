import { setTimeout as sleep } from "node:timers/promises";

/** Polls until `probe` returns a truthy value, and returns that value. The timeout is only there to stop a hang. */
export async function until(what, probe, seconds = 45) {
  const start = Date.now();
  // The interval grows, because polling takes CPU time away from the work that the test is waiting for.
  const pause = () => sleep(Math.min(20 + (Date.now() - start) / 10, 250));
  for (; Date.now() < start + seconds * 1000; await pause()) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Waited ${seconds} s for ${what}`);
}
