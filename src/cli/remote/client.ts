import { isIPv6 } from "node:net";
import type { Readable } from "node:stream";
import { type Dispatcher, request } from "undici";
import { AppError, type ErrorCode, type FieldErrors, messageOf } from "@/server/model/errors";
import { valueAt } from "@/server/model/json";
import type { Page } from "@/server/model/views";
import { WARNINGS_HEADER } from "@/server/model/warnings";
import { UnreachableError } from "../exit";
import { printWarning } from "../terminal";

/** An undefined value is left out of the URL, and a list repeats its parameter. */
export type QueryParameters = Record<string, string | number | boolean | number[] | undefined>;

export type ResponseStream = Dispatcher.ResponseData["body"];

type RequestOptions = {
  query?: QueryParameters;
  headers?: Record<string, string | undefined>;
  body?: string | Readable;
  /** The request fails if the app sends nothing for this long. By default there is no limit. */
  idleTimeoutMs?: number;
};

/** The JSON body of the API's error responses. A proxy or another server may respond with something else. */
type ErrorBody = { code?: ErrorCode; message?: string; fields?: FieldErrors; warnings?: string[] };

const PAGE_SIZE = 500;

/** Returns the URL at which `infoagg serve` would listen if it were started with this environment. */
function localServerUrl({ INFOAGG_HOST, PORT }: NodeJS.ProcessEnv): string {
  const host = !INFOAGG_HOST || ["0.0.0.0", "::"].includes(INFOAGG_HOST) ? "127.0.0.1" : INFOAGG_HOST;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${PORT || 3000}`;
}

function toSearchParams(query: QueryParameters): URLSearchParams {
  const search = new URLSearchParams();
  for (const [name, valueOrList] of Object.entries(query)) {
    for (const value of [valueOrList ?? []].flat()) search.append(name, String(value));
  }
  return search;
}

function printWarnings(warnings: unknown): void {
  if (!Array.isArray(warnings)) return;
  for (const warning of warnings) printWarning(String(warning));
}

/**
 * A client for the HTTP API of a running app. Paths are relative to /api/v1. It throws every failure as an `AppError`,
 * and prints the warnings in each response as they arrive.
 */
export class Client {
  constructor(
    readonly server: string,
    private readonly token: string,
  ) {}

  /**
   * Creates a client from the `--server` flag and the environment. There is deliberately no flag for the token, because
   * other users of the machine can see a command's arguments.
   */
  static from(serverFlag: string | undefined, env: NodeJS.ProcessEnv): Client {
    const server = serverFlag || env.INFOAGG_SERVER || localServerUrl(env);
    const url = URL.parse(server);
    if (!url || !/^https?:$/.test(url.protocol))
      throw new AppError("invalid", `"${server}" is not a valid URL for the app. Write it like http://127.0.0.1:3000.`);
    const token = env.INFOAGG_TOKEN?.trim();
    if (!token)
      throw new AppError("unauthorized", "There is no token. Create one in the app's Settings, and set INFOAGG_TOKEN.");
    if (/[^!-~]/.test(token))
      throw new AppError("unauthorized", "INFOAGG_TOKEN holds a space or another character that a token cannot have.");
    return new Client(url.origin + url.pathname.replace(/\/+$/, ""), token);
  }

  /** Sends a request, and returns the body of a successful response as a stream. */
  async requestStream(
    method: Dispatcher.HttpMethod,
    path: string,
    { query = {}, headers, body, idleTimeoutMs = 0 }: RequestOptions = {},
  ): Promise<ResponseStream> {
    const response = await request(`${this.server}/api/v1${path}?${toSearchParams(query)}`, {
      method,
      body,
      headers: { ...headers, authorization: `Bearer ${this.token}` },
      headersTimeout: idleTimeoutMs,
      bodyTimeout: idleTimeoutMs,
    }).catch((error) => {
      throw this.#unreachable(error.code === "ECONNREFUSED" ? "nothing listens there" : messageOf(error));
    });
    if (response.statusCode >= 300) throw await this.#errorFrom(response);
    const warnings = response.headers[WARNINGS_HEADER.toLowerCase()];
    if (typeof warnings === "string") printWarnings(this.#parseJson(warnings));
    return response.body;
  }

  /** Sends a request, and returns the parsed JSON of the response, or undefined if the response is empty. */
  async requestJson<Result>(method: Dispatcher.HttpMethod, path: string, options?: RequestOptions): Promise<Result> {
    const stream = await this.requestStream(method, path, options);
    const text = await stream.text().catch((error) => {
      throw this.#unreachable(messageOf(error));
    });
    const result = text ? this.#parseJson(text) : undefined;
    printWarnings(valueAt(result, ["warnings"]));
    return result as Result;
  }

  get<Result>(path: string, query?: QueryParameters): Promise<Result> {
    return this.requestJson("GET", path, { query });
  }

  /** Sends `body` as JSON, and returns the parsed response. */
  send<Result>(method: Dispatcher.HttpMethod, path: string, body: object = {}): Promise<Result> {
    const headers = { "content-type": "application/json" };
    return this.requestJson(method, path, { body: JSON.stringify(body), headers });
  }

  /** Yields up to `limit` results of a paged list, and fetches each page when it is needed. */
  async *paginate<Result>(
    path: string,
    query: QueryParameters = {},
    limit = Number.POSITIVE_INFINITY,
  ): AsyncGenerator<Result> {
    let cursor: string | null = "";
    let remaining = limit;
    while (cursor !== null && remaining > 0) {
      const page: Page<Result> = await this.get(path, { ...query, cursor, limit: Math.min(remaining, PAGE_SIZE) });
      yield* page.results;
      cursor = page.next;
      remaining -= page.results.length;
    }
  }

  /** Returns the results from all the pages of a list. */
  async list<Result>(path: string): Promise<Result[]> {
    const results: Result[] = [];
    for await (const result of this.paginate<Result>(path)) results.push(result);
    return results;
  }

  #parseJson(json: string): unknown {
    try {
      return JSON.parse(json);
    } catch {
      throw this.#unreachable("something else answers there");
    }
  }

  #unreachable(cause: string): AppError {
    const advice = "Start it with infoagg serve, or give its URL with --server or INFOAGG_SERVER.";
    return new UnreachableError(`The app cannot be reached at ${this.server}: ${cause.trim()}. ${advice}`);
  }

  async #errorFrom({ statusCode, headers, body }: Dispatcher.ResponseData): Promise<AppError> {
    const json = await body.json().catch(() => undefined);
    const { code, message, fields, warnings } = (json ?? {}) as ErrorBody;
    printWarnings(warnings);
    if (code === "unauthorized")
      return new AppError(code, `The app at ${this.server} does not know the token in INFOAGG_TOKEN.`);
    if (code === "unavailable" && message) return new UnreachableError(message);
    if (code && message) return new AppError(code, message, fields);
    // Redirects are never followed, because that would send the token to the new location.
    if (headers.location) return this.#unreachable(`it redirects to ${String(headers.location).split("/api/v1")[0]}`);
    const detail = message ? ` (${message})` : "";
    return this.#unreachable(`the response had status ${statusCode}${detail}`);
  }
}
