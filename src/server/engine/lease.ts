// A node holds its runs and displays under a lease, which lasts as long as its session with the database. If the
// session is lost, other nodes take that work over. So the node stops all of it at once, and takes a new lease when the
// database is back. On SQLite there is only one node, and its lease lasts until the app stops.
import { once, setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../model/errors";
import { TOPICS } from "../model/views";
import type { Settings } from "../settings";
import { repeat } from "./coalescing-task";
import type { EngineContext } from "./context";
import { Dispatcher } from "./deliveries/dispatcher";
import { Pool } from "./runs/pool";
import { startLocalQueue, startSharedQueue } from "./runs/queues";

const CHECK_FOR_DEAD_NODES_EVERY_MS = 5000;
const RECONNECT_EVERY_MS = 1000;

type Options = Pick<Settings, "role" | "concurrency"> & { stopping: AbortSignal };

type Lease = {
  /** Aborted when the session is lost or the app shuts down. The holder must then call `release`. */
  expired: AbortSignal;
  release(): Promise<void>;
};

/**
 * Opens a session and releases the work of dead nodes. Unless this node has the role "web", it then starts the run
 * queue and the deliveries under that session.
 */
async function acquireLease(context: EngineContext, { role, concurrency, stopping }: Options): Promise<Lease> {
  const { store, clock, log } = context;
  const { serveJobs } = store;
  const session = await store.startSession();
  const expiry = new AbortController();
  const expired = expiry.signal;
  setMaxListeners(0, expired);
  for (const cause of [stopping, session.lost]) {
    if (cause.aborted) expiry.abort(cause.reason);
    cause.addEventListener("abort", () => expiry.abort(cause.reason), { signal: expired });
  }
  const services: { stop(): Promise<void> }[] = [];

  async function release(): Promise<void> {
    expiry.abort();
    await Promise.all(services.map((service) => service.stop()));
    // If this write fails, another node releases the work a little later, once it sees that the session has ended.
    await store.write.releaseOwnWork().catch((err) => log.warn({ err }, "This node could not release its work"));
    session.close();
  }

  try {
    await store.write.releaseOrphanedWork();
    if (serveJobs) {
      const onError = (err: unknown): void => log.error({ err }, "The work of stopped nodes could not be released");
      services.push(repeat({ clock, onError }, CHECK_FOR_DEAD_NODES_EVERY_MS, () => store.write.releaseOrphanedWork()));
    }
    if (role === "web") return { expired, release };

    const pool = new Pool(context, { concurrency, stopping: expired });
    const dispatcher = new Dispatcher(context, expired);
    services.push(pool, dispatcher);
    await dispatcher.start();
    const onBroken = (error: unknown): void => expiry.abort(error);
    const queue = serveJobs
      ? await startSharedQueue(context, { serveJobs, pool, stopping: expired, onBroken })
      : startLocalQueue(context, pool, expired);
    services.push(queue);
    return { expired, release };
  } catch (error) {
    await release();
    throw error;
  }
}

/** Keeps trying to get a new lease. Returns undefined if the app shuts down first. */
async function reacquireLease(context: EngineContext, options: Options): Promise<Lease | undefined> {
  const { bus, clock, log } = context;
  while (await sleep(RECONNECT_EVERY_MS, true, { signal: options.stopping }).catch(() => false)) {
    const lease = await acquireLease(context, options).catch((err) => {
      log.error({ err }, "This node cannot resume its work yet, and keeps trying");
    });
    if (!lease) continue;
    log.info("The database is back, and this node works again");
    // Bus events were missed while there was no session. These make every listener read the store again.
    bus.publish({ type: "eventLogGrew" });
    bus.publish({ type: "changed", topics: [...TOPICS] });
    bus.publish({ type: "due", at: clock.now().getTime() });
    return lease;
  }
  return undefined;
}

/**
 * Works under one lease after another, until `stopping` is aborted. Resolves once the first lease is held. The returned
 * `stop` only waits for the last lease to be released, so abort `stopping` before calling it.
 */
export async function workUnderLease(context: EngineContext, options: Options): Promise<{ stop(): Promise<void> }> {
  async function work(first: Lease): Promise<void> {
    let lease: Lease | undefined = first;
    while (lease) {
      if (!lease.expired.aborted) await once(lease.expired, "abort");
      if (!options.stopping.aborted) {
        const cause = messageOf(lease.expired.reason);
        context.log.error({ cause }, "The database was lost. This node stops its work until it is back");
      }
      await lease.release();
      lease = await reacquireLease(context, options);
    }
  }
  const working = work(await acquireLease(context, options));
  return { stop: () => working };
}
