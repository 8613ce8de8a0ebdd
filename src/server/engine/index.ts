// Starts and stops the engine: it opens the store, and starts everything that works in the background.
import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { HOUR_MS, MINUTE_MS } from "@/common/time";
import type { Logger } from "../log";
import { SiteRateLimiter } from "../net/sites";
import { createSupervisor } from "../sandbox/supervisor";
import type { Settings } from "../settings";
import { openStore } from "../store";
import { Backups } from "./backups";
import { Bus } from "./bus";
import { type Clock, systemClock } from "./clock";
import { CoalescingTask, repeat, type TaskOptions } from "./coalescing-task";
import type { EngineContext } from "./context";
import { vapidKeys } from "./devices";
import { Icons } from "./icons";
import { assertSameKey, reportUnreadableSecrets } from "./key-check";
import { workUnderLease } from "./lease";
import { Hub } from "./live/hub";
import { Registry } from "./plugins/registry";
import { Network } from "./preferences";
import { ensureSystemProvider } from "./providers";
import { applyRetention } from "./retention";
import { Receiver } from "./runs/receiver";
import { createClockCheck, startScheduler } from "./schedule/scheduler";
import { tidyTrash } from "./trash";
import { storedSecret, Vault } from "./vault";

const SCAN_PLUGINS_EVERY_MS = 2000;
const CHECK_CLOCK_EVERY_MS = 2000;
const TIDY_EVERY_MS = 5 * MINUTE_MS;
const APPLY_RETENTION_EVERY_MS = HOUR_MS;

/** The running engine, as the API uses it. */
export type Engine = EngineContext & {
  live: Hub;
  receiver: Receiver;
  icons: Icons;
  backups: Backups;
  /** Aborted when the engine begins to shut down. */
  stopping: AbortSignal;
  stop(): Promise<void>;
};

export type EngineOptions = {
  settings: Settings;
  publicUrl: string;
  log: Logger;
  clock?: Clock;
  /** Set by `serve --new-secret`: start even though the secret differs from the one that the store was set up with. */
  newSecret?: boolean;
};

async function createContext(options: EngineOptions): Promise<EngineContext> {
  const { settings, publicUrl, log, clock = systemClock } = options;
  const { dataDir, databaseUrl } = settings;
  const bus = new Bus();
  const store = await openStore({
    dataDir,
    databaseUrl,
    now: () => clock.now(),
    onBusEvent: (event) => bus.publish(event),
  });
  const network = new Network(store, settings);
  const sandbox = createSupervisor(settings, publicUrl, network.policy);
  const vault = new Vault(settings.secret ?? storedSecret(dataDir));
  const sites = new SiteRateLimiter(() => clock.now().getTime());
  const registry = new Registry({ store, bus, log, sandbox, dataDir });
  return { store, bus, clock, log, sandbox, sites, network, registry, vault, publicUrl };
}

/** Starts the scheduler and the periodic clean-ups. A node with the role "web" runs none of these. */
function startPeriodicWork(
  context: EngineContext,
  { checkClock, stopping, ...options }: TaskOptions & { checkClock(): Promise<void>; stopping: AbortSignal },
): CoalescingTask[] {
  const trash = new CoalescingTask(async () => {
    await tidyTrash(context, stopping);
    return undefined;
  }, options);
  // The trash is tidied right away, since a crash may have left a provider half moved into it or out of it.
  trash.wake();
  return [
    trash,
    repeat(options, TIDY_EVERY_MS, async () => trash.wake()),
    startScheduler(context),
    repeat(options, CHECK_CLOCK_EVERY_MS, checkClock),
    repeat(options, TIDY_EVERY_MS, () => context.store.write.pruneHistory()),
    repeat(options, APPLY_RETENTION_EVERY_MS, () => applyRetention(context)),
  ];
}

/** Resolves once the engine is ready to serve requests. */
export async function startEngine(options: EngineOptions): Promise<Engine> {
  const { settings } = options;
  const context = await createContext(options);
  const { store, bus, clock, log, sandbox, network, registry } = context;
  const shutdown = new AbortController();
  const stopping = shutdown.signal;
  setMaxListeners(0, stopping);

  if (store.shared && !options.newSecret) {
    await assertSameKey(context, settings).catch(async (error) => {
      await Promise.all([sandbox.stop(), store.close()]);
      throw error;
    });
  }
  // The cache of bundled plugins is emptied at start-up, but not with a shared store: another node may have the same
  // data folder and be using those bundles.
  if (!store.shared) await rm(join(settings.dataDir, "cache/plugins"), { recursive: true, force: true });
  const epoch = String(await store.write.initialiseSetting({ key: "epoch", value: randomBytes(4).toString("hex") }));
  // A new store gets its System provider, its first dashboard and its keys for web push here.
  await ensureSystemProvider(context);
  await store.write.firstDashboardId();
  await reportUnreadableSecrets(context);
  await vapidKeys(context);
  await network.refresh();
  await registry.scan();
  const checkClock = await createClockCheck(context);

  const live = new Hub(store, { bus, epoch });
  const icons = new Icons(context, { policy: network.policy, stopping });
  const backups = await Backups.start(context, settings);
  const taskOptions: TaskOptions = { clock, onError: (err) => log.error({ err }, "A background task failed") };
  const refreshAllowedHosts = new CoalescingTask(() => network.refresh().then(() => undefined), taskOptions);
  // Picks up changes to plugins and preferences that were made on another node.
  bus.listen((event) => {
    if (event.type !== "changed") return;
    if (event.topics.includes("plugins")) registry.scanIfRegistrationsChanged().catch(taskOptions.onError);
    if (event.topics.includes("preferences")) refreshAllowedHosts.wake();
  }, stopping);
  const services = [
    // This starts the run queue, the pool and the deliveries.
    await workUnderLease(context, { ...settings, stopping }),
    repeat(taskOptions, SCAN_PLUGINS_EVERY_MS, () => registry.scan()),
    refreshAllowedHosts,
    icons,
    backups,
  ];
  // The allowed hosts are read again. Bus events from other nodes arrive only once this node has its lease, so it may
  // have missed a change to them until now.
  refreshAllowedHosts.wake();
  if (settings.role !== "web") services.push(...startPeriodicWork(context, { ...taskOptions, checkClock, stopping }));

  return {
    ...context,
    live,
    icons,
    backups,
    stopping,
    receiver: new Receiver(context, stopping),
    async stop(): Promise<void> {
      shutdown.abort();
      live.stop();
      await Promise.all([sandbox.stop(), ...services.map((service) => service.stop())]);
      await store.close();
    },
  };
}
