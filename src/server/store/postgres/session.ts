// A node is alive for as long as PostgreSQL says that one connection of its holds a lock. Nobody compares clocks.
import type { BusEvent } from "../../model/bus-event";
import { type Db, sql } from "../db";
import { newNodeId, type Session } from "../session";
import { connect, LOCKS } from "./client";
import { listenForBusEvents } from "./notify";

const PING_MS = 3000;
/** The node gives up on a silent connection well before PostgreSQL does, so its work has stopped when another takes it. */
const PATIENCE_MS = 10_000;
const SETTINGS = { idle_session_timeout: "20s" };

/** With `onSilence`, the node's other connections are as good as dead too, though they would not notice for minutes. */
type Listeners = { onBusEvent(signal: BusEvent): void; onSilence(): void };

export async function openSession(url: string, { onBusEvent, onSilence }: Listeners): Promise<Session> {
  const client = await connect(url, "session", SETTINGS);
  const lost = new AbortController();
  const node = newNodeId();
  let asked: number | undefined;
  const pings = setInterval(() => {
    if (asked && performance.now() - asked > PATIENCE_MS) {
      clearInterval(pings);
      onSilence();
      lost.abort(new Error("PostgreSQL does not answer."));
    }
    if (asked) return;
    asked = performance.now();
    client.query("SELECT 1").then(
      () => (asked = undefined),
      (error) => lost.abort(error),
    );
  }, PING_MS);
  client.on("error", (error) => lost.abort(error));

  function close(): void {
    clearInterval(pings);
    void client.end().catch(() => {});
  }

  try {
    await client.query("SELECT pg_advisory_lock($1, $2)", [LOCKS.node, node]);
    await listenForBusEvents(client, onBusEvent);
  } catch (error) {
    close();
    throw error;
  }
  return { node, lost: lost.signal, giveUp: (reason) => lost.abort(reason), close };
}

export async function liveNodes(db: Db): Promise<number[]> {
  const rows = await db.query<{ node: number }>(sql`SELECT objid::bigint AS node FROM pg_locks
    WHERE locktype = 'advisory' AND classid = ${LOCKS.node} AND granted
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`);
  return rows.map(({ node }) => node);
}
