// A shift is all the work that a node does under one session. If the session is lost, others will take that work over,
// so the node stops all of it, and starts a new shift when the database is back.
import { once, setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../model/errors";
import { TOPICS } from "../model/views";
import type { Settings } from "../settings";
import { repeat } from "./coalescing-task";
import type { EngineContext } from "./context";
import { Dispatcher } from "./deliveries/dispatcher";
import { startLocalQueue } from "./runs/local-queue";
import { Pool } from "./runs/pool";
import { startSharedQueue } from "./runs/shared-queue";

const TAKE_OVER_MS = 5000;
const REJOIN_MS = 1000;

type Options = Pick<Settings, "role" | "concurrency"> & { stopping: AbortSignal };

/** `over` tells that it should be ended. */
type Shift = { over: AbortSignal; end(): Promise<void> };

async function beginShift(context: EngineContext, { role, concurrency, stopping }: Options): Promise<Shift> {
  const { store, clock, log } = context;
  const { serveJobs } = store;
  const session = await store.join();
  const ending = new AbortController();
  const over = ending.signal;
  setMaxListeners(0, over);
  for (const cause of [stopping, session.lost]) {
    if (cause.aborted) ending.abort(cause.reason);
    cause.addEventListener("abort", () => ending.abort(cause.reason), { signal: over });
  }
  const workers: { stop(): Promise<void> }[] = [];

  async function end(): Promise<void> {
    ending.abort();
    await Promise.all(workers.map((worker) => worker.stop()));
    // If this fails, the end of the session has the same effect a little later.
    await store.write.releaseOwnWork().catch((err) => log.warn({ err }, "This node could not release its work"));
    session.close();
  }

  try {
    await store.write.releaseOrphanedWork();
    const onError = (err: unknown): void => log.error({ err }, "The work of nodes that are gone could not be freed");
    if (serveJobs) workers.push(repeat({ clock, onError }, TAKE_OVER_MS, () => store.write.releaseOrphanedWork()));
    if (role === "web") return { over, end };

    const [pool, dispatcher] = [new Pool(context, { concurrency, stopping: over }), new Dispatcher(context, over)];
    workers.push(pool, dispatcher);
    await dispatcher.start();
    const broken = (error: unknown): void => ending.abort(error);
    workers.push(
      serveJobs
        ? await startSharedQueue(context, { serveJobs, pool, stopping: over, broken })
        : startLocalQueue(context, pool, over),
    );
    return { over, end };
  } catch (error) {
    await end();
    throw error;
  }
}

async function beginAgain(context: EngineContext, options: Options): Promise<Shift | undefined> {
  const { bus, clock, log } = context;
  while (await sleep(REJOIN_MS, true, { signal: options.stopping }).catch(() => false)) {
    const shift = await beginShift(context, options).catch((err) => {
      log.error({ err }, "This node cannot resume its work yet, and keeps trying");
    });
    if (!shift) continue;
    log.info("The database is back, and this node works again");
    // Whatever was signalled meanwhile is in the store.
    bus.publish({ type: "events" });
    bus.publish({ type: "changed", topics: [...TOPICS] });
    bus.publish({ type: "due", at: clock.now().getTime() });
    return shift;
  }
  return undefined;
}

/** Resolves once the first shift has begun. `stop` is for after `stopping`. */
export async function workUnderLease(context: EngineContext, options: Options): Promise<{ stop(): Promise<void> }> {
  async function work(first: Shift): Promise<void> {
    for (let shift: Shift | undefined = first; shift; shift = await beginAgain(context, options)) {
      if (!shift.over.aborted) await once(shift.over, "abort");
      if (!options.stopping.aborted)
        context.log.error(
          { cause: messageOf(shift.over.reason) },
          "The database was lost. This node stops its work until it is back",
        );
      await shift.end();
    }
  }
  const working = work(await beginShift(context, options));
  return { stop: () => working };
}
