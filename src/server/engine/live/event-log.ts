import type { Store } from "../../store";
import { frame, writeCursor } from "./frames";

/** A row of the log, ready for the wire. An item that has since been deleted leaves a hole. */
export type Row = { id: number; displayIds: number[]; frames: (Buffer | undefined)[] };

const KEEP_MS = 2000;

/** Reads the event log for streams. Those at the same place share one read, and one serialisation of each event. */
export class EventLog {
  readonly #pages = new Map<string, Promise<Row[] | "pruned">>();

  constructor(
    private readonly store: Store,
    readonly epoch: string,
  ) {}

  /** After a commit, a page that was read before it may be missing its end. */
  forget(): void {
    this.#pages.clear();
  }

  after(id: number, bodies: boolean): Promise<Row[] | "pruned"> {
    const key = `${id} ${bodies}`;
    const known = this.#pages.get(key);
    if (known) return known;
    const page = this.#read(id, bodies);
    this.#pages.set(key, page);
    const drop = (): unknown => this.#pages.get(key) === page && this.#pages.delete(key);
    page.then(() => setTimeout(drop, KEEP_MS).unref(), drop);
    return page;
  }

  async #read(after: number, bodies: boolean): Promise<Row[] | "pruned"> {
    const rows = await this.store.read.eventsAfter({ after, bodies });
    if (rows === "pruned") return rows;
    return rows.map(({ id, type, displayIds, data }) => ({
      id,
      displayIds,
      frames: data.map((json, index) => {
        const cursor = writeCursor(this.epoch, { id, offset: index + 1 < data.length ? index + 1 : undefined });
        return json === null ? undefined : frame(type, json, cursor);
      }),
    }));
  }
}
