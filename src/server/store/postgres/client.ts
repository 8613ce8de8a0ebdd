// How every connection to PostgreSQL is made.
import { hostname } from "node:os";
import pg from "pg";
import { AppError, messageOf } from "../../model/errors";

/** The classes of our advisory locks. */
export const LOCKS = { migrate: 0x1a99_0001, write: 0x1a99_0002, node: 0x1a99_0003 } as const;

const CONNECT_MS = 5000;

const SETTINGS = {
  TimeZone: "UTC",
  DateStyle: "ISO",
  jit: "off",
  // A node that freezes must not keep its locks: neither between statements, nor with an answer that it does not read.
  idle_in_transaction_session_timeout: "15s",
  tcp_user_timeout: "15s",
};

const AWAY =
  /ECONNRE|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|E\w+UNREACH|reach database|closed the connection|terminating connection|Connection terminated|connection error|timeout (expired|exceeded)|database system is|too many (clients|connections)/i;

/** PostgreSQL's text cannot hold NUL, which SQLite's can and which an error or a name may bring. */
class Client extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    // A broken connection fails its queries too. Unheard, this event would end the process.
    this.on("error", () => {});
    const query = this.query.bind(this) as (...given: unknown[]) => never;
    const clean = (value: unknown): unknown => (typeof value === "string" ? value.replaceAll("\0", "") : value);
    this.query = (first: unknown, ...rest: unknown[]): never => {
      const { values } = first as pg.QueryConfig;
      return query(values ? { ...(first as object), values: values.map(clean) } : first, ...rest);
    };
  }
}

/** `purpose` names the connection in pg_stat_activity. */
function configOf(url: string, purpose: string, settings: Record<string, string>): pg.ClientConfig {
  const address = new URL(url);
  const options = Object.entries({ ...SETTINGS, ...settings }).map(([name, value]) => `-c ${name}=${value}`);
  address.searchParams.set("options", [address.searchParams.get("options") ?? "", ...options].join(" ").trim());
  return {
    connectionString: address.href,
    fallback_application_name: `infoagg ${purpose} ${hostname()}:${process.pid}`,
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
}

export function createPool(url: string, purpose: string, max: number): pg.Pool {
  const ignore = (): void => {};
  // An idle connection that breaks is dropped and replaced. graphile-worker wants a listener for each of these.
  return new pg.Pool({ ...configOf(url, purpose, {}), Client, max }).on("error", ignore).on("connect", ignore);
}

export async function connect(url: string, purpose: string, settings = {}): Promise<pg.Client & AsyncDisposable> {
  const client = new Client(configOf(url, purpose, settings));
  await client.connect().catch((error) => {
    throw unreachable(url, error);
  });
  return Object.assign(client, { [Symbol.asyncDispose]: () => client.end() });
}

/** The address without its password. */
export function nameOf(url: string): string {
  const { host, pathname, searchParams } = new URL(url);
  return `the database ${decodeURIComponent(pathname.slice(1))} at ${host || searchParams.get("host") || "localhost"}`;
}

/** The same, to start a sentence with. */
export function titleOf(url: string): string {
  return `T${nameOf(url).slice(1)}`;
}

function unreachable(url: string, error: unknown): AppError {
  const cause = messageOf(error).trim().split("\n").at(-1) || (error as NodeJS.ErrnoException).code;
  return new AppError("unavailable", `PostgreSQL cannot serve ${nameOf(url)}: ${cause}`);
}

/** Tells a database that is away from a fault of ours. */
export function explain(url: string, error: unknown): unknown {
  const isAway = !(error instanceof AppError) && AWAY.test(`${(error as { code?: string }).code} ${messageOf(error)}`);
  return isAway ? unreachable(url, error) : error;
}
