// Rate limiting for outgoing requests. A request needs a permit from its site before it is sent. The permits are kept
// in the server process, so that the limits hold across all workers.
import { getDomain } from "tldts";
import { RetryLater } from "@/core";

const MAX_CONCURRENT_REQUESTS = 4;
const MAX_PAUSE_SECONDS = 24 * 3600;
/** After a pause that a site asked for with `Retry-After`, it gets only one request at a time for this long. */
const THROTTLE_MS = 10 * 60_000;

/** Releases a permit once its request is done. `pauseSeconds` is the wait that the site asked for in `Retry-After`. */
export type ReleasePermit = (pauseSeconds?: number) => void;

type Waiter = {
  ignoresPause: boolean;
  resolve(release: ReleasePermit): void;
  reject(error: unknown): void;
};

type Site = {
  permitsInUse: number;
  waiting: Waiter[];
  pausedUntil: number;
  /** When the queue was last processed. It is used to notice that the clock has been set back. */
  checkedAt: number;
};

/**
 * Returns the site that a host belongs to. `a.example.com` and `b.example.com` are both the site `example.com`, but
 * `example.com:8080` is a separate one.
 */
export function siteOf(host: string): string {
  const { hostname, port } = new URL(`http://${host}`);
  const domain = getDomain(hostname) ?? hostname;
  return port ? `${domain}:${port}` : domain;
}

/** Grants each site's request permits, first come, first served. */
export class SiteRateLimiter {
  readonly #sites = new Map<string, Site>();

  constructor(private readonly now: () => number) {}

  /**
   * Waits for a permit to send one request to `host`. While the site is paused, it rejects with `RetryLater`.
   * With `ignorePause` it grants a permit even then. That is for previews, and for runs that a person has asked for.
   */
  permit(host: string, { ignorePause = false } = {}): Promise<ReleasePermit> {
    const name = siteOf(host);
    const site = this.#sites.get(name) ?? {
      permitsInUse: 0,
      waiting: [],
      pausedUntil: -Infinity,
      checkedAt: this.now(),
    };
    this.#sites.set(name, site);
    return new Promise((resolve, reject) => {
      site.waiting.push({ ignoresPause: ignorePause, resolve, reject });
      this.#processQueue(name, site);
    });
  }

  #processQueue(name: string, site: Site): void {
    // If the clock was set back, move the end of the pause back by as much, so that the pause does not grow.
    site.pausedUntil -= Math.max(0, site.checkedAt - this.now());
    site.checkedAt = this.now();
    this.#rejectIfPaused(name, site);

    const isThrottled = this.now() < site.pausedUntil + THROTTLE_MS;
    const maxPermits = isThrottled ? 1 : MAX_CONCURRENT_REQUESTS;
    while (site.waiting.length && site.permitsInUse < maxPermits) {
      site.permitsInUse++;
      site.waiting.shift()?.resolve((pauseSeconds) => this.#release(name, site, pauseSeconds));
    }
    if (!site.permitsInUse && !isThrottled) this.#sites.delete(name);
  }

  #rejectIfPaused(name: string, site: Site): void {
    const seconds = Math.ceil((site.pausedUntil - this.now()) / 1000);
    if (seconds > 0) {
      const message = `${name} asked for a pause, which lasts another ${seconds} s.`;
      const error = new RetryLater({ seconds, message });
      for (const waiter of site.waiting) {
        if (!waiter.ignoresPause) waiter.reject(error);
      }
      site.waiting = site.waiting.filter((waiter) => waiter.ignoresPause);
    }
  }

  #release(name: string, site: Site, pauseSeconds?: number): void {
    site.permitsInUse--;
    if (pauseSeconds !== undefined) {
      const pauseMs = Math.min(pauseSeconds, MAX_PAUSE_SECONDS) * 1000;
      site.pausedUntil = Math.max(site.pausedUntil, this.now() + pauseMs);
    }
    this.#processQueue(name, site);
  }
}
