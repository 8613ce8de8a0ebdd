import type { Store } from "../../store";
import { formatStreamCursor, frame } from "./frames";

/**
 * A row of the event log. Each of its `frames` is the bytes of one server-sent event, or undefined if that event's item
 * has been deleted since.
 */
type LogRow = { id: number; displayIds: number[]; frames: (Buffer | undefined)[] };

const CACHE_MS = 2000;

/**
 * Reads pages of the event log for the streams, and caches them briefly. Streams that are at the same position share
 * one read, and each event is serialised once.
 */
export class EventLog {
  readonly #pages = new Map<string, Promise<LogRow[] | "pruned">>();

  constructor(
    private readonly store: Store,
    readonly epoch: string,
  ) {}

  /** Call this after each commit that logged events: a page that was read before it may lack the new rows. */
  clearCache(): void {
    this.#pages.clear();
  }

  /** Returns the rows after `id`, or "pruned" if some of them have already been deleted from the log. */
  rowsAfter(id: number, bodies: boolean): Promise<LogRow[] | "pruned"> {
    const key = `${id} ${bodies}`;
    const cached = this.#pages.get(key);
    if (cached) return cached;
    const page = this.#read(id, bodies);
    this.#pages.set(key, page);
    const evict = (): void => {
      if (this.#pages.get(key) === page) this.#pages.delete(key);
    };
    page.then(() => setTimeout(evict, CACHE_MS).unref(), evict);
    return page;
  }

  async #read(after: number, bodies: boolean): Promise<LogRow[] | "pruned"> {
    const rows = await this.store.read.eventsAfter({ after, bodies });
    if (rows === "pruned") return rows;
    return rows.map(({ id, type, displayIds, data }) => ({
      id,
      displayIds,
      frames: data.map((json, index) => {
        const cursor = formatStreamCursor(this.epoch, { id, offset: index + 1 < data.length ? index + 1 : undefined });
        return json === null ? undefined : frame(type, json, cursor);
      }),
    }));
  }
}
