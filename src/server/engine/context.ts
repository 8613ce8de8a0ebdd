import type { Logger } from "../log";
import type { Sites } from "../net/sites";
import type { Supervisor } from "../sandbox/supervisor";
import type { Store } from "../store";
import type { Bus } from "./bus";
import type { Clock } from "./clock";
import type { Network } from "./network";
import type { Registry } from "./plugins/registry";
import type { Vault } from "./vault";

/** What the engine is made of. Each of its operations takes this as its first parameter. */
export type EngineContext = {
  store: Store;
  bus: Bus;
  clock: Clock;
  log: Logger;
  sandbox: Supervisor;
  sites: Sites;
  network: Network;
  registry: Registry;
  vault: Vault;
  publicUrl: string;
};
