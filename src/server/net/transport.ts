// Sends single HTTP requests with undici. This file is slow to load, so http.ts loads it on first use, and its static
// imports from here must be only types.
import { finished, type Readable } from "node:stream";
import { Agent, type Dispatcher, EnvHttpProxyAgent } from "undici";
import { retryAfterSeconds } from "@/core";
import { LIMITS } from "../model/limits";
import { BufferedResponse, concatChunks, readBody } from "./body";
import { CONNECT_TIMEOUT_MS } from "./connect";
import { NetworkError, toNetworkError } from "./failure";
import { checkBeforeProxy, checkIpLiteral, guardedLookup, type NetworkPolicy } from "./policy";
import type { ReleasePermit } from "./sites";

const HEADERS_TIMEOUT_MS = 120_000;
/** The longest wait between two chunks of a body. */
const BODY_IDLE_TIMEOUT_MS = 300_000;
const STATUSES_WITHOUT_BODY = new Set([204, 205, 304]);

/** One request in a chain of redirects. */
export type Hop = { url: URL; method: string; headers: Headers; body?: Buffer };

/** The options that apply to every request made through one `fetch` function, such as all the requests of a run. */
export type FetchOptions = {
  /** Aborts all of those requests. */
  signal: AbortSignal;
  /** Returns a response as soon as its headers arrive, with the body as a stream. By default the body is buffered. */
  streaming?: boolean;
  /** Replaces the default limit on the size of a response's body. */
  maxBytes?: number;
  /** Waits until the site's rate limit allows another request. See sites.ts. */
  permit?(url: URL): Promise<ReleasePermit>;
};

/**
 * Returns a signal that aborts as soon as either of two signals does, and a function that removes its listeners.
 * `AbortSignal.any` is not used because on Node 20 it lets a timeout signal be garbage-collected before it fires, and
 * each call leaks memory in a long-lived signal.
 */
function combineSignals(first: AbortSignal, second?: AbortSignal): { signal: AbortSignal; unlink(): void } {
  if (!second || second === first) return { signal: first, unlink: () => {} };
  const combined = new AbortController();
  const onAbort = (): void => combined.abort(first.aborted ? first.reason : second.reason);
  if (first.aborted || second.aborted) onAbort();
  first.addEventListener("abort", onAbort);
  second.addEventListener("abort", onAbort);
  return {
    signal: combined.signal,
    unlink(): void {
      first.removeEventListener("abort", onAbort);
      second.removeEventListener("abort", onAbort);
    },
  };
}

function headersOf(response: Dispatcher.ResponseData): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(response.headers)) {
    for (const value of [values].flat()) {
      // `Headers` accepts only one byte for each character, so a value that was decoded as UTF-8 is encoded again.
      const wasDecoded = /[^\0-\xff]/.test(value);
      headers.append(name, wasDecoded ? Buffer.from(value).toString("latin1") : value);
    }
  }
  return headers;
}

/** Wraps a body's decompressed `chunks` in a web stream. `raw` is the stream that they are read from. */
function toWebStream(
  chunks: AsyncGenerator<Buffer>,
  raw: Readable,
  translateError: (error: unknown) => unknown,
): ReadableStream {
  // A body that is never read still emits an error when its run ends. This ignores it, so that it is not left uncaught.
  raw.on("error", () => {});
  return new ReadableStream({
    async pull(controller) {
      const { value, done } = await chunks.next().catch((error) => Promise.reject(translateError(error)));
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel() {
      raw.destroy();
    },
  });
}

function createDispatcher({ allowHosts, proxy }: NetworkPolicy): Dispatcher {
  const { http = "", https = "", except = "" } = proxy;
  const options = {
    connect: { lookup: guardedLookup(allowHosts), timeout: CONNECT_TIMEOUT_MS, autoSelectFamily: true },
    headersTimeout: HEADERS_TIMEOUT_MS,
    bodyTimeout: BODY_IDLE_TIMEOUT_MS,
    maxHeaderSize: 64 * 1024,
  };
  if (!http && !https) return new Agent(options);
  return new EnvHttpProxyAgent({ ...options, httpProxy: http, httpsProxy: https, noProxy: except, proxyTunnel: false });
}

/** The connection pool of an `HttpClient`. It enforces the network policy, and does not follow redirects. */
export class Transport {
  readonly #dispatcher: Dispatcher;

  constructor(private readonly policy: NetworkPolicy) {
    this.#dispatcher = createDispatcher(policy);
  }

  close(): Promise<void> {
    return this.#dispatcher.destroy();
  }

  /** Sends one request. `requestSignal` is the signal that the caller passed to `fetch` for this request alone. */
  async send(
    { url, method, headers, body }: Hop,
    options: FetchOptions,
    requestSignal?: AbortSignal,
  ): Promise<Response> {
    const { streaming, permit } = options;
    options.signal.throwIfAborted();
    requestSignal?.throwIfAborted();
    const { proxy, allowHosts } = this.policy;
    checkIpLiteral(url.hostname, allowHosts);
    if (proxy.http || proxy.https) await checkBeforeProxy(url.hostname, allowHosts);

    const releasePermit = await permit?.(url);
    const { signal, unlink } = combineSignals(options.signal, requestSignal);
    const translateError = (error: unknown): unknown =>
      signal.aborted ? signal.reason : toNetworkError(url.host, error);
    let pauseSeconds: number | undefined;
    let streamedBody: Readable | undefined;
    try {
      const response = await this.#dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: [...headers].flat(),
        body,
        signal,
      });
      const init = {
        status: response.statusCode,
        statusText: response.statusText?.replace(/[^ -~]/g, ""),
        headers: headersOf(response),
      };
      if (init.status === 429 || init.status === 503) pauseSeconds = retryAfterSeconds(init.headers);
      if (init.status > 599 || init.status < 200) {
        await response.body.dump();
        throw new NetworkError(`${url.host} answered ${init.status}, which is not an HTTP status.`);
      }
      if (STATUSES_WITHOUT_BODY.has(init.status) || method === "HEAD") {
        await response.body.dump();
        return new Response(null, init);
      }

      const maxBytes = options.maxBytes ?? (streaming ? LIMITS.streamBytes : LIMITS.responseBytes);
      const encoding = init.headers.get("content-encoding");
      const chunks = readBody(response.body, { host: url.host, encoding, maxBytes });
      if (!streaming) return new BufferedResponse(await concatChunks(chunks), init);
      streamedBody = response.body;
      return new Response(toWebStream(chunks, streamedBody, translateError), init);
    } catch (error) {
      throw translateError(error);
    } finally {
      releasePermit?.(pauseSeconds);
      // A streamed body outlives this call and must stay abortable, so its signals are unlinked only once it has ended.
      if (streamedBody) finished(streamedBody, unlink);
      else unlink();
    }
  }
}
