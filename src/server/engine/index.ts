import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { HOUR_MS } from "@/common/time";
import type { Logger } from "../log";
import { Sites } from "../net/sites";
import { createSupervisor } from "../sandbox/supervisor";
import type { Settings } from "../settings";
import { openStore } from "../store";
import { Backups } from "./backups";
import { Bus } from "./bus";
import { type Clock, systemClock } from "./clock";
import { CoalescingTask, repeat } from "./coalescing-task";
import type { EngineContext } from "./context";
import { vapidKeys } from "./devices";
import { Icons } from "./icons";
import { checkKey, refuseOtherKey } from "./key-check";
import { workUnderLease } from "./lease";
import { Hub } from "./live/hub";
import { Network } from "./network";
import { Registry } from "./plugins/registry";
import { ensureSystemProvider } from "./providers";
import { applyRetention } from "./retention";
import { Receiver } from "./runs/receiver";
import { startScheduler } from "./schedule/scheduler";
import { watchClock } from "./schedule/set-back";
import { tidyTrash } from "./trash";
import { storedSecret, Vault } from "./vault";

const SCAN_MS = 2000;
const TIDY_MS = 5 * 60_000;
const RETENTION_MS = HOUR_MS;

export type Engine = EngineContext & {
  live: Hub;
  receiver: Receiver;
  icons: Icons;
  backups: Backups;
  stopping: AbortSignal;
  stop(): Promise<void>;
};

export type EngineOptions = {
  settings: Settings;
  publicUrl: string;
  log: Logger;
  clock?: Clock;
  /** The owner has said that the secret is meant to differ from the one that the store knows. */
  newSecret?: boolean;
};

async function assemble(options: EngineOptions): Promise<EngineContext> {
  const { settings, publicUrl, log, clock = systemClock } = options;
  const { dataDir, databaseUrl } = settings;
  const bus = new Bus();
  const store = await openStore({
    dataDir,
    databaseUrl,
    now: () => clock.now(),
    onBusEvent: (signal) => bus.publish(signal),
  });
  const network = new Network(store, settings);
  const sandbox = createSupervisor(settings, publicUrl, network.policy);
  const vault = new Vault(settings.secret ?? storedSecret(dataDir));
  const sites = new Sites(() => clock.now().getTime());
  return {
    store,
    bus,
    clock,
    log,
    sandbox,
    sites,
    network,
    vault,
    publicUrl,
    registry: new Registry({ store, bus, log, sandbox, dataDir }),
  };
}

/** Opens the store and sets everything going. It resolves once the engine is ready. */
export async function startEngine(options: EngineOptions): Promise<Engine> {
  const context = await assemble(options);
  const { store, bus, sandbox, registry } = context;
  const ending = new AbortController();
  const stopping = ending.signal;
  setMaxListeners(0, stopping);

  if (store.shared && !options.newSecret) {
    await refuseOtherKey(context, options.settings).catch(async (error) => {
      await Promise.all([sandbox.stop(), store.close()]);
      throw error;
    });
  }
  // Nodes may share a data folder, and then another is using these bundles.
  if (!store.shared) await rm(join(options.settings.dataDir, "cache/plugins"), { recursive: true, force: true });
  const epoch = String(await store.write.initialiseSetting({ key: "epoch", value: randomBytes(4).toString("hex") }));
  await ensureSystemProvider(context);
  await store.write.firstDashboardId();
  await checkKey(context);
  await vapidKeys(context);
  await context.network.refresh();
  await registry.scan();
  const checkClock = await watchClock(context);

  const live = new Hub(store, { bus, epoch });
  const icons = new Icons(context, { policy: context.network.policy, stopping });
  const backups = await Backups.start(context, options.settings);
  const routine = {
    clock: context.clock,
    onError: (err: unknown) => context.log.error({ err }, "A routine task failed"),
  };
  const followHosts = new CoalescingTask(() => context.network.refresh().then(() => undefined), routine);
  // The change may have been made on another node.
  bus.listen((signal) => {
    if (signal.type !== "changed") return;
    if (signal.topics.includes("plugins")) registry.follow().catch(routine.onError);
    if (signal.topics.includes("preferences")) followHosts.wake();
  }, stopping);
  const workers = [
    await workUnderLease(context, { ...options.settings, stopping }),
    repeat(routine, SCAN_MS, () => registry.scan()),
    followHosts,
    icons,
    backups,
  ];
  // Other nodes are heard only once the shift has begun, and one may have made a change since the first read.
  followHosts.wake();
  if (options.settings.role !== "web") {
    const trash = new CoalescingTask(async () => {
      await tidyTrash(context, stopping);
      return undefined;
    }, routine);
    // A provider that a crash left half in the trash must not wait for the first tidying.
    trash.wake();
    workers.push(
      trash,
      repeat(routine, TIDY_MS, async () => trash.wake()),
      startScheduler(context),
      repeat(routine, SCAN_MS, checkClock),
      repeat(routine, TIDY_MS, () => store.write.prune()),
      repeat(routine, RETENTION_MS, () => applyRetention(context)),
    );
  }

  return {
    ...context,
    live,
    icons,
    backups,
    stopping,
    receiver: new Receiver(context, stopping),
    async stop(): Promise<void> {
      ending.abort();
      live.stop();
      await Promise.all([sandbox.stop(), ...workers.map((worker) => worker.stop())]);
      await store.close();
    },
  };
}
