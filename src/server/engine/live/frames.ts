import type { LiveEvents } from "../../model/views";

/**
 * A position in the event log, where one row can hold many events. It lies after the first `offset` events of row `id`,
 * or after the whole row if there is no offset.
 */
export type StreamCursor = { id: number; offset?: number };

/**
 * `epoch` is a random id of the store, which changes when a backup is restored. It is part of the cursor, so that one
 * from another store, or from before a restore, is recognised as invalid.
 */
export function formatStreamCursor(epoch: string, { id, offset }: StreamCursor): string {
  return offset === undefined ? `${epoch}.${id}` : `${epoch}.${id}.${offset}`;
}

export function parseStreamCursor(epoch: string, text: string): StreamCursor | undefined {
  const [, from, id, offset] = /^([\w-]+)\.(\d{1,15})(?:\.(\d{1,4}))?$/.exec(text) ?? [];
  return from === epoch ? { id: Number(id), offset: offset === undefined ? undefined : Number(offset) } : undefined;
}

/** Formats one server-sent event. Serialised JSON has no line breaks, so one `data` line is always enough. */
export function frame(event: keyof LiveEvents, json: string, cursor?: string): Buffer {
  return Buffer.from(`${cursor ? `id: ${cursor}\n` : ""}event: ${event}\ndata: ${json}\n\n`);
}
