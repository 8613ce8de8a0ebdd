// The app's only HTTP client. It provides the `fetch` that plugins use in their workers, and the server uses it for its
// own requests. This file builds requests and follows redirects, and transport.ts sends each single request.
import type { FetchResponse } from "@/core";
import { NetworkError } from "./failure";
import type { NetworkPolicy } from "./policy";
import type { FetchOptions, Hop, Transport } from "./transport";

const MAX_REDIRECTS = 10;
const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);

/**
 * The headers that are kept when a redirect leads to another origin. Any other header may be a credential, because
 * plugins send API keys under all kinds of names.
 */
const SAFE_ACROSS_ORIGINS = /^(accept(-.+)?|user-agent|if-none-match|if-modified-since|range|cache-control)$/;

/**
 * Keeps each `Request` alive for as long as its signal is in use. Once a `Request` has been garbage-collected, its
 * signal no longer follows the signal that the caller passed in, and so a timeout would never fire.
 */
const requestsBySignal = new WeakMap<AbortSignal, Request>();

export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<FetchResponse>;

function checkScheme(url: URL): void {
  if (url.protocol !== "https:" && url.protocol !== "http:") {
    throw new NetworkError(`Only http and https URLs can be fetched, not ${url.protocol}`);
  }
}

/** Turns the arguments of `fetch` into the first request to send. A login in the URL becomes a Basic auth header. */
async function firstHop(input: string | URL | Request, init: RequestInit, userAgent: string): Promise<Hop> {
  const url = URL.parse(input instanceof Request ? input.url : String(input));
  if (!url) throw new NetworkError("fetch() needs a full URL, such as https://example.com/feed.");
  checkScheme(url);

  // A `Request` is constructed only if the caller passed one or there is a body. It can encode every kind of body, but
  // is too slow to construct for each plain GET.
  let request: Request | undefined;
  if (input instanceof Request) request = new Request(input, init);
  else if (init.body != null) request = new Request(url.origin, init);

  const headers = new Headers(request?.headers ?? init.headers);
  if (!headers.has("user-agent")) headers.set("user-agent", userAgent);
  if (!headers.has("accept")) headers.set("accept", "*/*");
  if (!headers.has("accept-encoding")) headers.set("accept-encoding", "gzip, deflate, br");
  if ((url.username || url.password) && !headers.has("authorization")) {
    const login = decodeURIComponent(`${url.username}:${url.password}`);
    headers.set("authorization", `Basic ${Buffer.from(login).toString("base64")}`);
  }
  url.username = "";
  url.password = "";
  url.hash = "";

  const body = request?.body ? Buffer.from(await request.arrayBuffer()) : undefined;
  const method = (request?.method ?? init.method ?? "GET").toUpperCase();
  return { url, headers, body, method };
}

/**
 * Whether credentials may follow a redirect: within one origin, or from http to https on the same host with the default
 * ports.
 */
function isTrustedRedirect(from: URL, to: URL): boolean {
  return from.origin === to.origin || (from.host === to.host && !from.port && to.protocol === "https:");
}

/**
 * Returns the request that follows a redirect. Unless `isTrustedRedirect` allows it, headers that may hold credentials
 * are dropped, and a redirect that would send the body on throws.
 */
function nextHop(hop: Hop, status: number, location: string): Hop {
  const url = URL.parse(location, hop.url.href);
  if (!url) throw new NetworkError(`${hop.url.host} redirected to something that is not a valid URL.`);
  checkScheme(url);

  const becomesGet = (status === 303 && hop.method !== "HEAD") || (status <= 302 && hop.method === "POST");
  const isTrusted = isTrustedRedirect(hop.url, url);
  if (hop.body && !becomesGet && !isTrusted) {
    throw new NetworkError(
      `${hop.url.host} redirected to ${url.host}, but a request's body is never passed on to another site. Use the new URL.`,
    );
  }
  const keptHeaders = [...hop.headers].filter(([name]) => {
    if (name.startsWith("content-")) return !becomesGet;
    return isTrusted || SAFE_ACROSS_ORIGINS.test(name);
  });
  return {
    url,
    headers: new Headers(keptHeaders),
    method: becomesGet ? "GET" : hop.method,
    body: becomesGet ? undefined : hop.body,
  };
}

export class HttpClient {
  readonly #policy: NetworkPolicy;
  #transport?: Promise<Transport>;

  constructor(policy: NetworkPolicy) {
    this.#policy = { ...policy };
  }

  /**
   * Whether this client has the same allow list as the given policy. If not, the caller needs a new client, because
   * this one reuses open connections that were checked against the old list.
   */
  hasSameAllowList({ allowHosts }: NetworkPolicy): boolean {
    return allowHosts.join() === this.#policy.allowHosts.join();
  }

  /**
   * Returns a standard `fetch` function that works until `options.signal` aborts. Its responses have one extra
   * property: `movedTo` is the last URL that was reached through permanent redirects alone.
   */
  createFetch(options: FetchOptions): Fetch {
    return async (input, init = {}) => {
      const request = input instanceof Request ? input : undefined;
      const requestSignal = init.signal ?? request?.signal;
      if (request) requestsBySignal.set(request.signal, request);
      const redirectMode = init.redirect ?? request?.redirect ?? "follow";
      let hop = await firstHop(input, init, this.#policy.userAgent);
      const transport = await this.#loadTransport();
      let movedTo: string | undefined;
      let areAllPermanent = true;

      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const response = await transport.send(hop, options, requestSignal);
        const isRedirect = REDIRECT_STATUSES.has(response.status) && redirectMode !== "manual";
        const location = isRedirect && response.headers.get("location");
        if (!location) {
          return Object.defineProperties(response, {
            url: { value: hop.url.href },
            redirected: { value: redirects > 0 },
            movedTo: { value: movedTo },
          });
        }

        await response.body?.cancel();
        if (redirectMode === "error") {
          throw new NetworkError(`${hop.url.host} answered with a redirect, which is not followed here.`);
        }
        // `Headers` returns each byte as one character, so the location is decoded again as UTF-8, in which URLs are
        // sent.
        const decodedLocation = Buffer.from(location, "latin1").toString();
        hop = nextHop(hop, response.status, decodedLocation);
        areAllPermanent &&= response.status === 301 || response.status === 308;
        if (areAllPermanent) movedTo = hop.url.href;
      }
      throw new NetworkError(`${hop.url.host} redirected more than ${MAX_REDIRECTS} times.`);
    };
  }

  async close(): Promise<void> {
    const transport = await this.#transport;
    await transport?.close();
  }

  /** Loads the transport on first use. Loading it is a large part of a worker's start-up, and many never fetch. */
  #loadTransport(): Promise<Transport> {
    this.#transport ??= import("./transport").then(({ Transport }) => new Transport(this.#policy));
    return this.#transport;
  }
}
