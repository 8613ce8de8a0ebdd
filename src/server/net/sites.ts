import { getDomain } from "tldts";
import { RetryLater } from "@/core";
import type { Release } from "./http";

const REQUESTS_AT_ONCE = 4;
const MAX_PAUSE_SECONDS = 24 * 3600;
/** After a pause, a site gets one request at a time for this long. */
const SLOW_MS = 10 * 60_000;

type Waiter = { insist: boolean; resolve(release: Release): void; reject(error: unknown): void };
type Site = { busy: number; waiting: Waiter[]; pausedUntil: number; servedAt: number };

/** Subdomains are one site. Another port is another service, and so another site. */
export function siteOf(host: string): string {
  const { hostname, port } = new URL(`http://${host}`);
  return (getDomain(hostname) ?? hostname) + (port && `:${port}`);
}

/** Hands out each site's request permits, first come, first served, across all workers. */
export class Sites {
  readonly #sites = new Map<string, Site>();

  constructor(private readonly now: () => number) {}

  /** Fails with `RetryLater` while the site has asked for a pause, unless the caller insists. */
  permit(host: string, { insist = false } = {}): Promise<Release> {
    const name = siteOf(host);
    const site = this.#sites.get(name) ?? { busy: 0, waiting: [], pausedUntil: -Infinity, servedAt: this.now() };
    this.#sites.set(name, site);
    return new Promise((resolve, reject) => {
      site.waiting.push({ insist, resolve, reject });
      this.#serve(name, site);
    });
  }

  #serve(name: string, site: Site): void {
    // A clock that is set back takes the pause with it.
    site.pausedUntil -= Math.max(0, site.servedAt - this.now());
    site.servedAt = this.now();
    const seconds = Math.ceil((site.pausedUntil - this.now()) / 1000);
    if (seconds > 0) {
      const error = new RetryLater({
        seconds,
        message: `${name} asked for a pause, which lasts another ${seconds} s.`,
      });
      for (const waiter of site.waiting) if (!waiter.insist) waiter.reject(error);
      site.waiting = site.waiting.filter((waiter) => waiter.insist);
    }
    const slow = this.now() < site.pausedUntil + SLOW_MS;
    while (site.waiting.length && site.busy < (slow ? 1 : REQUESTS_AT_ONCE)) {
      site.busy++;
      site.waiting.shift()?.resolve((pauseSeconds) => {
        site.busy--;
        if (pauseSeconds !== undefined) {
          site.pausedUntil = Math.max(site.pausedUntil, this.now() + Math.min(pauseSeconds, MAX_PAUSE_SECONDS) * 1000);
        }
        this.#serve(name, site);
      });
    }
    if (!site.busy && !slow) this.#sites.delete(name);
  }
}
