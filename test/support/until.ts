import { setTimeout as sleep } from "node:timers/promises";

/** Polls until `probe` gives something truthy, and gives that. The limit only ends a hang. */
export async function until(what, probe, seconds = 45) {
  const start = Date.now();
  // Ever less often, since asking takes processor time from what is waited for.
  const pause = () => sleep(Math.min(20 + (Date.now() - start) / 10, 250));
  for (; Date.now() < start + seconds * 1000; await pause()) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Waited ${seconds} s for ${what}`);
}
