// How nodes know of each other on PostgreSQL. Each node keeps one connection open for its session, which has two jobs:
//
// - It holds an advisory lock with the node's id. A node counts as alive for as long as PostgreSQL lists that lock, so
//   nothing depends on the nodes' clocks.
// - It listens for bus events. The transaction that causes them sends them with NOTIFY, so they reach every node,
//   including the sender, in the order of the commits.
import type pg from "pg";
import type { BusEvent } from "../../model/bus-event";
import { type Db, sql } from "../db";
import { newNodeId, type Session } from "../session";
import { connectClient, LOCKS } from "./client";

const PING_INTERVAL_MS = 3000;
/**
 * The node gives its session up when a ping has had no answer for this long. That is well before PostgreSQL ends the
 * session, so the node has stopped its work by the time another node takes that work over.
 */
const PING_TIMEOUT_MS = 10_000;
const SESSION_SETTINGS = { idle_session_timeout: "20s" };

const CHANNEL = "infoagg";
/** Matches one piece of a long message. A NOTIFY payload holds 8,000 bytes, and a character takes up to four. */
const PAYLOAD_PIECE = /.{1,1900}/gsu;

type SessionListeners = {
  onBusEvent(event: BusEvent): void;
  /**
   * Called if a ping times out. The caller should then close the node's other connections, which are dead too but would
   * take minutes to notice.
   */
  onUnresponsive(): void;
};

/**
 * Sends bus events to all nodes when the transaction commits. Their JSON is sent in pieces, each prefixed with the
 * number of pieces that follow. That prefix also keeps PostgreSQL from dropping a piece as a duplicate of another.
 */
export async function notifyBusEvents(db: Db, events: BusEvent[]): Promise<void> {
  if (!events.length) return;
  const pieces = JSON.stringify(events).match(PAYLOAD_PIECE) ?? [];
  const payloads = pieces.map((piece, index) => `${pieces.length - index - 1} ${piece}`);
  await db.execute(sql`SELECT pg_notify(${CHANNEL}, payload) FROM unnest(${payloads}::text[]) AS payload`);
}

async function listenForBusEvents(client: pg.Client, onBusEvent: (event: BusEvent) => void): Promise<void> {
  let received = "";
  client.on("notification", ({ payload = "" }) => {
    received += payload.slice(payload.indexOf(" ") + 1);
    const isLastPiece = payload.startsWith("0 ");
    if (!isLastPiece) return;
    const json = received;
    received = "";
    for (const event of JSON.parse(json)) onBusEvent(event);
  });
  await client.query(`LISTEN ${CHANNEL}`);
}

export async function openPostgresSession(
  url: string,
  { onBusEvent, onUnresponsive }: SessionListeners,
): Promise<Session> {
  const client = await connectClient(url, "session", SESSION_SETTINGS);
  const lost = new AbortController();
  const node = newNodeId();

  // This is set only while a ping is waiting for its answer.
  let pingSentAt: number | undefined;
  const pingTimer = setInterval(() => {
    if (!pingSentAt) {
      pingSentAt = performance.now();
      client.query("SELECT 1").then(
        () => {
          pingSentAt = undefined;
        },
        (error) => lost.abort(error),
      );
    } else if (performance.now() - pingSentAt > PING_TIMEOUT_MS) {
      clearInterval(pingTimer);
      onUnresponsive();
      lost.abort(new Error("PostgreSQL does not answer."));
    }
  }, PING_INTERVAL_MS);
  client.on("error", (error) => lost.abort(error));

  function close(): void {
    clearInterval(pingTimer);
    void client.end().catch(() => {});
  }

  try {
    await client.query("SELECT pg_advisory_lock($1, $2)", [LOCKS.node, node]);
    await listenForBusEvents(client, onBusEvent);
  } catch (error) {
    close();
    throw error;
  }
  return { node, lost: lost.signal, abort: (reason) => lost.abort(reason), close };
}

/** Returns the ids of the nodes whose sessions hold their lock. */
export async function liveNodes(db: Db): Promise<number[]> {
  const rows = await db.query<{ node: number }>(sql`SELECT objid::bigint AS node FROM pg_locks
    WHERE locktype = 'advisory' AND classid = ${LOCKS.node} AND granted
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`);
  return rows.map(({ node }) => node);
}
