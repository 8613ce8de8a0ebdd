import { finished, type Readable } from "node:stream";
import { Agent, type Dispatcher, EnvHttpProxyAgent } from "undici";
import { retryAfterSeconds } from "@/core";
import { LIMITS } from "../model/limits";
import { joined, readBody } from "./body";
import { CONNECT_TIMEOUT_MS } from "./connect";
import { eitherSignal } from "./either-signal";
import { explainFailure, NetworkError } from "./failure";
import type { FetchScope, NetworkPolicy } from "./http";
import { checkBeforeProxy, checkLiteral, guardedLookup } from "./lookup";
import type { Hop } from "./redirect";
import { WholeResponse } from "./whole-response";

const ANSWER_TIMEOUT_MS = 120_000;
const SILENCE_TIMEOUT_MS = 300_000;
const BODILESS = new Set([204, 205, 304]);

function headersOf(answer: Dispatcher.ResponseData): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(answer.headers)) {
    // A header holds bytes. Any that were read as UTF-8 go back to being bytes, or Headers would refuse them.
    for (const value of [values].flat())
      headers.append(name, /[^\0-\xff]/.test(value) ? Buffer.from(value).toString("latin1") : value);
  }
  return headers;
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

function dispatcherFor({ allowHosts, proxy }: NetworkPolicy): Dispatcher {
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

/** The client's connections. It sends one request under the policy, and follows no redirect. */
export class Transport {
  readonly #dispatcher: Dispatcher;

  constructor(private readonly policy: NetworkPolicy) {
    this.#dispatcher = dispatcherFor(policy);
  }

  close(): Promise<void> {
    return this.#dispatcher.destroy();
  }

  async send(
    { url, method, headers, body }: Hop,
    { streaming, permit, ...scope }: FetchScope,
    ownSignal?: AbortSignal,
  ): Promise<Response> {
    scope.signal.throwIfAborted();
    ownSignal?.throwIfAborted();
    const { proxy, allowHosts } = this.policy;
    checkLiteral(url.hostname, allowHosts);
    if (proxy.http || proxy.https) await checkBeforeProxy(url.hostname, allowHosts);
    const release = await permit?.(url);
    const { signal, unlink } = eitherSignal(scope.signal, ownSignal);
    const explain = (error: unknown): unknown => (signal.aborted ? signal.reason : explainFailure(url.host, error));
    let pauseSeconds: number | undefined;
    let streamed: Readable | undefined;
    try {
      const path = url.pathname + url.search;
      const answer = await this.#dispatcher.request({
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
      if (!streaming) return new WholeResponse(await joined(chunks), init);
      streamed = answer.body;
      return new Response(streamOf(chunks, streamed, explain), init);
    } catch (error) {
      throw explain(error);
    } finally {
      release?.(pauseSeconds);
      if (streamed) finished(streamed, unlink);
      else unlink();
    }
  }
}
