import type { Logger } from "../log";
import type { SiteRateLimiter } from "../net/sites";
import type { Supervisor } from "../sandbox/supervisor";
import type { Store } from "../store";
import type { Bus } from "./bus";
import type { Clock } from "./clock";
import type { Registry } from "./plugins/registry";
import type { Network } from "./preferences";
import type { Vault } from "./vault";

/** The engine's dependencies. Each of the engine's operations takes this as its first parameter. */
export type EngineContext = {
  store: Store;
  bus: Bus;
  clock: Clock;
  log: Logger;
  /** Runs plugin code in worker processes. */
  sandbox: Supervisor;
  /** Limits the requests that are made to each website. */
  sites: SiteRateLimiter;
  network: Network;
  registry: Registry;
  vault: Vault;
  /** The URL at which the owner reaches the app, with no trailing slash. */
  publicUrl: string;
};
