import { isIPv6 } from "node:net";
import type { Readable } from "node:stream";
import { type Dispatcher, request } from "undici";
import { AppError, type ErrorCode, type FieldErrors, messageOf } from "@/server/model/errors";
import { valueAt } from "@/server/model/json";
import type { Page } from "@/server/model/views";
import { WARNINGS_HEADER } from "@/server/model/warnings";
import { Unreachable } from "../exit";
import { warn } from "../terminal";

type Query = Record<string, string | number | boolean | number[] | undefined>;

export type Call = {
  query?: Query;
  headers?: Record<string, string | undefined>;
  body?: string | Readable;
  /** Give up once the answer has been silent for this long. */
  silenceMs?: number;
};

export type Answer = Dispatcher.ResponseData["body"];

const PAGE_SIZE = 500;

/** Where `infoagg serve` listens with this same environment. */
function localServer({ INFOAGG_HOST, PORT }: NodeJS.ProcessEnv): string {
  const host = !INFOAGG_HOST || ["0.0.0.0", "::"].includes(INFOAGG_HOST) ? "127.0.0.1" : INFOAGG_HOST;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${PORT || 3000}`;
}

function showWarnings(warnings: unknown): void {
  if (Array.isArray(warnings)) for (const warning of warnings) warn(String(warning));
}

/** A running app, through its HTTP API. Whatever goes wrong is an `AppError`, and warnings are shown as they come. */
export class Client {
  constructor(
    readonly server: string,
    private readonly token: string,
  ) {}

  /** The token has no flag, since other users of the machine can read a command's arguments. */
  static from(given: string | undefined, env: NodeJS.ProcessEnv): Client {
    const server = given || env.INFOAGG_SERVER || localServer(env);
    const url = URL.parse(server);
    if (!url || !/^https?:$/.test(url.protocol))
      throw new AppError("invalid", `"${server}" is not the app's address. Write it like http://127.0.0.1:3000.`);
    const token = env.INFOAGG_TOKEN?.trim();
    if (!token)
      throw new AppError("unauthorized", "There is no token. Make one in the app's Settings, and set INFOAGG_TOKEN.");
    if (/[^!-~]/.test(token))
      throw new AppError("unauthorized", "INFOAGG_TOKEN holds a space or a character that no token has.");
    return new Client(url.origin + url.pathname.replace(/\/+$/, ""), token);
  }

  async open(method: Dispatcher.HttpMethod, path: string, call: Call = {}): Promise<Answer> {
    const { query = {}, headers, body, silenceMs = 0 } = call;
    const search = new URLSearchParams(
      Object.entries(query).flatMap(([name, value]) => [value ?? []].flat().map((each) => [name, String(each)])),
    );
    const response = await request(`${this.server}/api/v1${path}?${search}`, {
      method,
      body,
      headers: { ...headers, authorization: `Bearer ${this.token}` },
      headersTimeout: silenceMs,
      bodyTimeout: silenceMs,
    }).catch((error) => {
      throw this.#unreachable(error.code === "ECONNREFUSED" ? "nothing listens there" : messageOf(error));
    });
    if (response.statusCode >= 300) throw await this.#failureOf(response);
    const warnings = response.headers[WARNINGS_HEADER.toLowerCase()];
    if (typeof warnings === "string") showWarnings(this.#parse(warnings));
    return response.body;
  }

  async call<Result>(method: Dispatcher.HttpMethod, path: string, call?: Call): Promise<Result> {
    const text = await (await this.open(method, path, call)).text().catch((error) => {
      throw this.#unreachable(messageOf(error));
    });
    const result = text ? this.#parse(text) : undefined;
    showWarnings(valueAt(result, ["warnings"]));
    return result as Result;
  }

  get<Result>(path: string, query?: Query): Promise<Result> {
    return this.call("GET", path, { query });
  }

  send<Result>(method: Dispatcher.HttpMethod, path: string, body: object = {}): Promise<Result> {
    return this.call(method, path, { body: JSON.stringify(body), headers: { "content-type": "application/json" } });
  }

  async *each<Result>(path: string, query: Query = {}, limit = Number.POSITIVE_INFINITY): AsyncGenerator<Result> {
    let cursor: string | null = "";
    for (let left = limit; cursor !== null && left > 0; ) {
      const page: Page<Result> = await this.get(path, { ...query, cursor, limit: Math.min(left, PAGE_SIZE) });
      yield* page.results;
      [cursor, left] = [page.next, left - page.results.length];
    }
  }

  async list<Result>(path: string): Promise<Result[]> {
    const results: Result[] = [];
    for await (const result of this.each<Result>(path)) results.push(result);
    return results;
  }

  #parse(json: string): unknown {
    try {
      return JSON.parse(json);
    } catch {
      throw this.#unreachable("something else answers there");
    }
  }

  #unreachable(cause: string): AppError {
    const advice = "Start it with infoagg serve, or give its address with --server or INFOAGG_SERVER.";
    return new Unreachable(`The app cannot be reached at ${this.server}: ${cause.trim()}. ${advice}`);
  }

  async #failureOf({ statusCode, headers, body }: Dispatcher.ResponseData): Promise<AppError> {
    const { code, message, fields, warnings } = ((await body.json().catch(() => {})) ?? {}) as Failure;
    showWarnings(warnings);
    if (code === "unauthorized")
      return new AppError(code, `The app at ${this.server} does not know the token in INFOAGG_TOKEN.`);
    if (code === "unavailable" && message) return new Unreachable(message);
    if (code && message) return new AppError(code, message, fields);
    // A redirect is not followed, since the token would go along.
    if (headers.location) return this.#unreachable(`it redirects to ${String(headers.location).split("/api/v1")[0]}`);
    return this.#unreachable(`the answer was ${statusCode}${message ? ` (${message})` : ""}`);
  }
}

type Failure = { code?: ErrorCode; message?: string; fields?: FieldErrors; warnings?: string[] };
