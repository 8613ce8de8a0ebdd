// Creates every connection to PostgreSQL, so that all have the same settings, and describes connection errors.
import { hostname } from "node:os";
import pg from "pg";
import { AppError, messageOf } from "../../model/errors";

/** The first key of each of the app's advisory locks. The second key is a node's id for `node`, and otherwise 0. */
export const LOCKS = { migrate: 0x1a99_0001, write: 0x1a99_0002, node: 0x1a99_0003 } as const;

const CONNECT_TIMEOUT_MS = 5000;

const SETTINGS = {
  TimeZone: "UTC",
  DateStyle: "ISO",
  jit: "off",
  // A node that freezes must lose its locks. The first timeout covers a freeze between two statements, and the second
  // covers a freeze while PostgreSQL is sending a result.
  idle_in_transaction_session_timeout: "15s",
  tcp_user_timeout: "15s",
};

/** Matches the codes and messages of errors which mean that the database is down, unreachable or overloaded. */
const UNAVAILABLE =
  /ECONNRE|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|E\w+UNREACH|reach database|closed the connection|terminating connection|Connection terminated|connection error|timeout (expired|exceeded)|database system is|too many (clients|connections)/i;

/** PostgreSQL's text cannot hold the NUL character, although SQLite's can. An error message or a name may have one. */
export function withoutNul(value: unknown): unknown {
  return typeof value === "string" ? value.replaceAll("\0", "") : value;
}

/** A client that removes NUL characters from the parameters of its queries. */
class Client extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    // An error event without a listener would end the process. It can be ignored, because the queries fail too.
    this.on("error", () => {});
    const query = this.query.bind(this) as (...args: unknown[]) => never;
    this.query = (first: unknown, ...rest: unknown[]): never => {
      const { values } = first as pg.QueryConfig;
      return query(values ? { ...(first as object), values: values.map(withoutNul) } : first, ...rest);
    };
  }
}

/** `purpose` becomes part of the connection's name in pg_stat_activity. */
function clientConfig(url: string, purpose: string, settings: Record<string, string>): pg.ClientConfig {
  const parsed = new URL(url);
  const ownersOptions = parsed.searchParams.get("options") ?? "";
  const ourOptions = Object.entries({ ...SETTINGS, ...settings }).map(([name, value]) => `-c ${name}=${value}`);
  parsed.searchParams.set("options", [ownersOptions, ...ourOptions].join(" ").trim());
  return {
    connectionString: parsed.href,
    fallback_application_name: `infoagg ${purpose} ${hostname()}:${process.pid}`,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
}

export function createPool(url: string, purpose: string, max: number): pg.Pool {
  const pool = new pg.Pool({ ...clientConfig(url, purpose, {}), Client, max });
  // The pool replaces an idle connection that breaks, so its errors can be ignored. graphile-worker expects a pool to
  // have listeners for both of these events.
  pool.on("error", () => {});
  pool.on("connect", () => {});
  return pool;
}

/** Opens a single connection, which `await using` closes. */
export async function connectClient(url: string, purpose: string, settings = {}): Promise<pg.Client & AsyncDisposable> {
  const client = new Client(clientConfig(url, purpose, settings));
  await client.connect().catch((error) => {
    throw unavailableError(url, error);
  });
  return Object.assign(client, { [Symbol.asyncDispose]: () => client.end() });
}

/** Returns "the database NAME at HOST". Messages use this instead of the URL, which may contain a password. */
export function describeDatabase(url: string): string {
  const { host, pathname, searchParams } = new URL(url);
  return `the database ${decodeURIComponent(pathname.slice(1))} at ${host || searchParams.get("host") || "localhost"}`;
}

/** Returns "The database NAME at HOST", for the start of a sentence. */
export function describeDatabaseCapitalised(url: string): string {
  return `T${describeDatabase(url).slice(1)}`;
}

function unavailableError(url: string, error: unknown): AppError {
  const cause = messageOf(error).trim().split("\n").at(-1) || (error as NodeJS.ErrnoException).code;
  return new AppError("unavailable", `PostgreSQL cannot serve ${describeDatabase(url)}: ${cause}`);
}

/** Turns an error which means that the database is unavailable into an `AppError`. Returns other errors unchanged. */
export function translateConnectionError(url: string, error: unknown): unknown {
  if (error instanceof AppError) return error;
  const codeAndMessage = `${(error as { code?: string }).code} ${messageOf(error)}`;
  return UNAVAILABLE.test(codeAndMessage) ? unavailableError(url, error) : error;
}
