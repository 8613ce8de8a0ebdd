// Signals reach every node, their own too, by NOTIFY in the transaction that caused them, and so in commit order.
import type pg from "pg";
import type { BusEvent } from "../../model/bus-event";
import { type Db, sql } from "../db";

const CHANNEL = "infoagg";
/** A payload is limited to 8,000 bytes, and a character takes up to four. */
const PIECE = /.{1,1900}/gsu;

/** Each piece says how many follow, which also keeps PostgreSQL from dropping one as a repeat. */
export async function notifyBusEvents(db: Db, signals: BusEvent[]): Promise<void> {
  if (!signals.length) return;
  const pieces = JSON.stringify(signals).match(PIECE) ?? [];
  const payloads = pieces.map((piece, index) => `${pieces.length - index - 1} ${piece}`);
  await db.execute(sql`SELECT pg_notify(${CHANNEL}, payload) FROM unnest(${payloads}::text[]) AS payload`);
}

export async function listenForBusEvents(client: pg.Client, onSignal: (signal: BusEvent) => void): Promise<void> {
  let json = "";
  client.on("notification", ({ payload = "" }) => {
    json += payload.slice(payload.indexOf(" ") + 1);
    if (!payload.startsWith("0 ")) return;
    const whole = json;
    json = "";
    for (const signal of JSON.parse(whole)) onSignal(signal);
  });
  await client.query(`LISTEN ${CHANNEL}`);
}
