// Helpers that drive and measure a running app, shared by several benchmarks.
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

function read(path) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function processTree(pid) {
  const threads = read(`/proc/${pid}/status`) ? readdirSync(`/proc/${pid}/task`) : [];
  const children = threads.flatMap((thread) => read(`/proc/${pid}/task/${thread}/children`).match(/\d+/g) ?? []);
  return [pid, ...children.flatMap(processTree)];
}

/** Returns the total resident bytes of the app's processes. Shared pages count once for each process. Linux only. */
export function memoryOf(app) {
  const kilobytes = processTree(app.pid()).map((pid) =>
    Number(/VmRSS:\s+(\d+)/.exec(read(`/proc/${pid}/status`))?.[1] ?? 0),
  );
  return kilobytes.reduce((sum, each) => sum + each * 1024, 0);
}

/** Calls `probe` repeatedly until the promise `work` settles, and returns the results. */
export async function sampling(work, everyMs, probe) {
  let done = false;
  const working = work.finally(() => {
    done = true;
  });
  working.catch(() => {});
  const samples = [];
  do {
    samples.push(await probe());
    await sleep(everyMs);
  } while (!done);
  await working;
  return samples;
}

export async function untilIdle(app) {
  for (;;) {
    const status = await app.api("GET", "/status");
    if (!status.runs.queued && !status.runs.running) return status;
    await sleep(40);
  }
}

export async function addFeeds(app, urls, more = {}) {
  for (const url of urls) await app.addProvider("feed", { url }, more);
}

/**
 * Runs every provider, and returns the number of stored items. It ends with a search, so that the measured time
 * includes any indexing that the store has put off until then.
 */
export async function refreshAll(app) {
  await app.api("POST", "/runs");
  const { items } = await untilIdle(app);
  await app.api("GET", "/items?q=absent");
  return items;
}
