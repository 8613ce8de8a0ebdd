import type { NetworkPolicy } from "../net/http";
import { networkPolicy, type Settings } from "../settings";
import type { Store } from "../store";
import { readPreferences } from "./preferences";

/** The policy that each run starts under. Its allowed hosts are those of the environment and those of Settings. */
export class Network {
  /** One object for the app's whole life, so that whoever holds it sees a change. */
  readonly policy: NetworkPolicy;
  readonly fixedHosts: string[];

  constructor(
    private readonly store: Store,
    settings: Settings,
  ) {
    this.policy = networkPolicy(settings);
    this.fixedHosts = settings.allowHosts;
  }

  async refresh(): Promise<void> {
    this.policy.allowHosts = [...this.fixedHosts, ...(await readPreferences({ store: this.store })).allowHosts];
  }
}
