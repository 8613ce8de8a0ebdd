// What several benchmarks do to a running app.
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

function read(path) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function family(pid) {
  const threads = read(`/proc/${pid}/status`) ? readdirSync(`/proc/${pid}/task`) : [];
  const children = threads.flatMap((thread) => read(`/proc/${pid}/task/${thread}/children`).match(/\d+/g) ?? []);
  return [pid, ...children.flatMap(family)];
}

/** The resident bytes of the app's processes, added up. Pages that they share count once for each. Linux only. */
export function memoryOf(app) {
  const kilobytes = family(app.pid()).map((pid) =>
    Number(/VmRSS:\s+(\d+)/.exec(read(`/proc/${pid}/status`))?.[1] ?? 0),
  );
  return kilobytes.reduce((sum, each) => sum + each * 1024, 0);
}

/** Calls `probe` again and again while `work` goes on, and gives what it gave. */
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

/** It ends with a search, so that no indexing can be left for later. Gives how many items are stored. */
export async function refreshAll(app) {
  await app.api("POST", "/runs");
  const { items } = await untilIdle(app);
  await app.api("GET", "/items?q=absent");
  return items;
}
