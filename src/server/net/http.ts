// The one HTTP client. It runs inside workers, and in the server only for what the app itself fetches.
import type { FetchResponse } from "@/core";
import { NetworkError } from "./failure";
import { checkScheme, type Hop, REDIRECTS, redirected } from "./redirect";
import type { Transport } from "./transport";

const MAX_REDIRECTS = 10;
/** A Request's signal follows the one that it was given only until the Request is collected, so each keeps its own. */
const REQUESTS = new WeakMap<AbortSignal, Request>();

export type NetworkPolicy = {
  allowHosts: string[];
  userAgent: string;
  proxy: { http?: string; https?: string; except?: string };
};

/** Gives a request's permit back. `pauseSeconds` is how long the site asked to be left alone. */
export type Release = (pauseSeconds?: number) => void;

export type FetchScope = {
  signal: AbortSignal;
  /** Hands the body over as it comes, instead of once it is whole. */
  streaming?: boolean;
  /** In place of the usual limit on a body. */
  maxBytes?: number;
  permit?(url: URL): Promise<Release>;
};

export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<FetchResponse>;

async function firstHop(input: string | URL | Request, init: RequestInit, userAgent: string): Promise<Hop> {
  const url = URL.parse(input instanceof Request ? input.url : String(input));
  if (!url) throw new NetworkError("fetch() needs a full address, such as https://example.com/feed.");
  checkScheme(url);
  // Request knows how to encode every kind of body, but is too slow to build for each plain GET.
  const full = input instanceof Request || init.body != null;
  const request = full ? new Request(input instanceof Request ? input : url.origin, init) : undefined;
  const headers = new Headers(request?.headers ?? init.headers);
  if (!headers.has("user-agent")) headers.set("user-agent", userAgent);
  if (!headers.has("accept")) headers.set("accept", "*/*");
  if (!headers.has("accept-encoding")) headers.set("accept-encoding", "gzip, deflate, br");
  if ((url.username || url.password) && !headers.has("authorization")) {
    headers.set(
      "authorization",
      `Basic ${Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64")}`,
    );
  }
  [url.username, url.password, url.hash] = ["", "", ""];
  const body = request?.body ? Buffer.from(await request.arrayBuffer()) : undefined;
  return { url, headers, body, method: (request?.method ?? init.method ?? "GET").toUpperCase() };
}

export class HttpClient {
  readonly #policy: NetworkPolicy;
  #transport?: Promise<Transport>;

  constructor(policy: NetworkPolicy) {
    this.#policy = { ...policy };
  }

  /** A change of allowed hosts takes a new client, since this one keeps connections that it checked long ago. */
  follows({ allowHosts }: NetworkPolicy): boolean {
    return allowHosts.join() === this.#policy.allowHosts.join();
  }

  /** A standard `fetch` that lives as long as the scope's signal. */
  fetchWithin(scope: FetchScope): Fetch {
    return async (input, init = {}) => {
      const asked = input instanceof Request ? input : undefined;
      const ownSignal = init.signal ?? asked?.signal;
      if (asked) REQUESTS.set(asked.signal, asked);
      const mode = init.redirect ?? asked?.redirect ?? "follow";
      let hop = await firstHop(input, init, this.#policy.userAgent);
      // Loaded only now: it takes a good part of a worker's start, and many never fetch.
      this.#transport ??= import("./transport").then(({ Transport }) => new Transport(this.#policy));
      const transport = await this.#transport;
      let movedTo: string | undefined;
      let permanent = true;

      for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
        const response = await transport.send(hop, scope, ownSignal);
        const location = REDIRECTS.has(response.status) && mode !== "manual" && response.headers.get("location");
        if (!location) {
          return Object.defineProperties(response, {
            url: { value: hop.url.href },
            redirected: { value: hops > 0 },
            movedTo: { value: movedTo },
          });
        }
        await response.body?.cancel();
        if (mode === "error")
          throw new NetworkError(`${hop.url.host} answered with a redirect, which is not followed here.`);
        hop = redirected(hop, response.status, Buffer.from(location, "latin1").toString());
        permanent &&= response.status === 301 || response.status === 308;
        if (permanent) movedTo = hop.url.href;
      }
      throw new NetworkError(`${hop.url.host} redirected more than ${MAX_REDIRECTS} times.`);
    };
  }

  async close(): Promise<void> {
    await (await this.#transport)?.close();
  }
}
