// The one HTTP client. It runs inside workers, and in the server only for what the app itself fetches.
import type { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { type FetchResponse, retryAfterSeconds } from "@/core";
import { LIMITS } from "../model/limits";
import { joined, readBody } from "./body";
import { CONNECT_TIMEOUT_MS } from "./connect";
import { explainFailure, NetworkError } from "./failure";
import { checkBeforeProxy, checkLiteral, guardedLookup } from "./lookup";
import { checkScheme, type Hop, REDIRECTS, redirected } from "./redirect";
import { WholeResponse } from "./whole-response";

const MAX_REDIRECTS = 10;
const ANSWER_TIMEOUT_MS = 120_000;
const SILENCE_TIMEOUT_MS = 300_000;
const BODILESS = new Set([204, 205, 304]);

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

function headersOf(answer: Dispatcher.ResponseData): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(answer.headers)) {
    // A header holds bytes. Any that were read as UTF-8 go back to being bytes, or Headers would refuse them.
    for (const value of [values].flat())
      headers.append(name, /[^\0-\xff]/.test(value) ? Buffer.from(value).toString("latin1") : value);
  }
  return headers;
}

/** undici is loaded only now: it takes a good part of a worker's start, and many never fetch. */
async function dispatcherFor({ allowHosts, proxy }: NetworkPolicy): Promise<Dispatcher> {
  const undici = await import("undici");
  // Bundled, it has only its default export, whose type lacks the proxy agent.
  const { Agent, EnvHttpProxyAgent } = undici.default as unknown as typeof undici;
  const { http = "", https = "", except = "" } = proxy;
  const options = {
    connect: { lookup: guardedLookup(allowHosts), timeout: CONNECT_TIMEOUT_MS, autoSelectFamily: true },
    headersTimeout: ANSWER_TIMEOUT_MS,
    bodyTimeout: SILENCE_TIMEOUT_MS,
    maxHeaderSize: 64 * 1024,
  };
  return http || https
    ? new EnvHttpProxyAgent({ ...options, httpProxy: http, httpsProxy: https, noProxy: except, proxyTunnel: false })
    : new Agent(options);
}

export class HttpClient {
  readonly #policy: NetworkPolicy;
  #dispatcher?: Promise<Dispatcher>;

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
      const own = init.signal ?? asked?.signal;
      const signal = own && own !== scope.signal ? AbortSignal.any([scope.signal, own]) : scope.signal;
      const mode = init.redirect ?? asked?.redirect ?? "follow";
      let hop = await firstHop(input, init, this.#policy.userAgent);
      let movedTo: string | undefined;
      let permanent = true;

      for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
        const response = await this.#send(hop, { ...scope, signal });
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
    await (await this.#dispatcher)?.destroy();
  }

  async #send(
    { url, method, headers, body }: Hop,
    { signal, streaming, permit, ...scope }: FetchScope,
  ): Promise<Response> {
    signal.throwIfAborted();
    checkLiteral(url.hostname, this.#policy.allowHosts);
    const { proxy, allowHosts } = this.#policy;
    if (proxy.http || proxy.https) await checkBeforeProxy(url.hostname, allowHosts);
    this.#dispatcher ??= dispatcherFor(this.#policy);
    const dispatcher = await this.#dispatcher;
    const release = await permit?.(url);
    const explain = (error: unknown): unknown => (signal.aborted ? signal.reason : explainFailure(url.host, error));
    let pauseSeconds: number | undefined;
    try {
      const path = url.pathname + url.search;
      const answer = await dispatcher.request({
        origin: url.origin,
        path,
        method,
        headers: [...headers].flat(),
        body,
        signal,
      });
      const init = {
        status: answer.statusCode,
        statusText: answer.statusText?.replace(/[^ -~]/g, ""),
        headers: headersOf(answer),
      };
      if (init.status === 429 || init.status === 503) pauseSeconds = retryAfterSeconds(init.headers);
      if (init.status > 599 || init.status < 200) {
        await answer.body.dump();
        throw new NetworkError(`${url.host} answered ${init.status}, which is not an HTTP status.`);
      }
      if (BODILESS.has(init.status) || method === "HEAD") {
        await answer.body.dump();
        return new Response(null, init);
      }
      const { maxBytes = streaming ? LIMITS.streamBytes : LIMITS.responseBytes } = scope;
      const chunks = readBody(answer.body, {
        host: url.host,
        encoding: init.headers.get("content-encoding"),
        maxBytes,
      });
      if (streaming) return new Response(streamOf(chunks, answer.body, explain), init);
      return new WholeResponse(await joined(chunks), init);
    } catch (error) {
      throw explain(error);
    } finally {
      release?.(pauseSeconds);
    }
  }
}

function streamOf(chunks: AsyncGenerator<Buffer>, raw: Readable, explain: (error: unknown) => unknown): ReadableStream {
  // A body that is never read still fails when its run ends, and nobody would be listening.
  raw.on("error", () => {});
  return new ReadableStream({
    async pull(controller) {
      const { value, done } = await chunks.next().catch((error) => Promise.reject(explain(error)));
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void raw.destroy(),
  });
}
