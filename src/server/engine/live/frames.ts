import type { LiveEvents } from "../../model/views";

/** A place in the event log: after the first `offset` events of row `id`, or after all of it if there is no offset. */
export type Cursor = { id: number; offset?: number };

/** `epoch` names the store, so that a cursor of another store, or from before a restore, is never trusted. */
export function writeCursor(epoch: string, { id, offset }: Cursor): string {
  return offset === undefined ? `${epoch}.${id}` : `${epoch}.${id}.${offset}`;
}

export function readCursor(epoch: string, text: string): Cursor | undefined {
  const [, from, id, offset] = /^([\w-]+)\.(\d{1,15})(?:\.(\d{1,4}))?$/.exec(text) ?? [];
  return from === epoch ? { id: Number(id), offset: offset === undefined ? undefined : Number(offset) } : undefined;
}

/** One server-sent event. JSON holds no line break, so it is always one `data` line. */
export function frame(event: keyof LiveEvents, json: string, cursor?: string): Buffer {
  return Buffer.from(`${cursor ? `id: ${cursor}\n` : ""}event: ${event}\ndata: ${json}\n\n`);
}
