import { DAY_MS } from "@/common/time";
import { messageOf } from "../model/errors";
import type { HttpClient } from "../net/http";
import type { NetworkPolicy } from "../net/policy";
import type { EngineContext } from "./context";

const MAX_BYTES = 512 * 1024;
const TIMEOUT_MS = 8000;
const REFETCH_AFTER_MS = 30 * DAY_MS;
const RETRY_AFTER_MS = DAY_MS;

/**
 * An icon's type is told from its first bytes, in hex. Sites often send a wrong Content-Type, or an HTML page in place
 * of a missing icon.
 */
const SIGNATURES: [type: string, start: RegExp][] = [
  ["image/png", /^89504e47/],
  ["image/x-icon", /^00000100/],
  ["image/jpeg", /^ffd8ff/],
  ["image/gif", /^47494638/],
  ["image/webp", /^52494646.{8}57454250/],
];

export type Icon = { type: string; bytes: Uint8Array<ArrayBuffer> };

function typeOf(bytes: Buffer): string | undefined {
  const afterPreamble = bytes
    .toString("utf8", 0, 4096)
    .replace(/<[?!][^>]*>/g, "")
    .trimStart();
  if (afterPreamble.startsWith("<svg")) return "image/svg+xml";
  return SIGNATURES.find(([, start]) => start.test(bytes.toString("hex", 0, 12)))?.[0];
}

/**
 * Fetches and caches the icons of providers' sites, each when it is first shown. The server fetches them, not the
 * browser, so that a site does not learn when or from where the owner is reading.
 */
export class Icons {
  readonly #fetching = new Map<number, Promise<Icon | undefined>>();
  #client?: HttpClient;

  constructor(
    private readonly context: EngineContext,
    private readonly options: { policy: NetworkPolicy; stopping: AbortSignal },
  ) {}

  async of(providerId: number): Promise<Icon | undefined> {
    const { url, stored } = await this.context.store.read.icon(providerId);
    if (!url) return undefined;
    const cached = stored?.url === url ? stored : undefined;
    const known = cached?.type && cached.bytes ? { type: cached.type, bytes: cached.bytes } : undefined;
    const age = cached ? this.context.clock.now().getTime() - cached.fetchedAt.getTime() : Number.POSITIVE_INFINITY;
    if (age < (known ? REFETCH_AFTER_MS : RETRY_AFTER_MS)) return known;

    const fetching =
      this.#fetching.get(providerId) ??
      this.#fetchAndStore(providerId, url, known).finally(() => this.#fetching.delete(providerId));
    this.#fetching.set(providerId, fetching);
    return fetching;
  }

  async stop(): Promise<void> {
    await this.#client?.close();
  }

  /**
   * Downloads an icon and stores it. If that fails, the `known` icon or none is stored with the current time, so that
   * the site is not asked again each time its provider is shown.
   */
  async #fetchAndStore(providerId: number, url: string, known?: Icon): Promise<Icon | undefined> {
    const downloaded = await this.#download(url).catch((error) => {
      this.context.log.debug({ providerId, error: messageOf(error) }, "A site's icon could not be fetched");
    });
    const icon = downloaded ?? known;
    await this.context.store.write.saveIcon({ providerId, url, type: icon?.type ?? null, bytes: icon?.bytes ?? null });
    return icon;
  }

  async #download(url: string): Promise<Icon | undefined> {
    const http = await import("../net/http");
    if (!this.#client?.hasSameAllowList(this.options.policy)) this.#client = new http.HttpClient(this.options.policy);
    const fetch = this.#client.createFetch({
      signal: this.options.stopping,
      maxBytes: MAX_BYTES,
      permit: ({ host }) => this.context.sites.permit(host),
    });
    const response = await fetch(url, { headers: { accept: "image/*" }, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const bytes = new Uint8Array(await response.arrayBuffer());
    const type = response.ok && typeOf(Buffer.from(bytes));
    return type ? { type, bytes } : undefined;
  }
}
