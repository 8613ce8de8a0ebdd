import type { Store } from "../../store";
import type { EventLog } from "./event-log";
import { type Cursor, frame, readCursor, writeCursor } from "./frames";

const MAX_PASSING = 5000;

/** With no displays, everything. With no cursor, from now. */
export type StreamRequest = { displayIds: number[]; cursor?: string; bodies: boolean };

/**
 * One open stream. It is pulled, not pushed: it reads the log from its own cursor whenever its client can take more.
 * So catching up and being live are the same thing, and a client that stops reading costs nothing but its cursor.
 */
export class Subscription {
  /** Events that are not in the log. Only the latest of each key is kept. */
  readonly #passing = new Map<string, Buffer>();
  #cursor: Cursor = { id: 0 };
  #behind = true;
  #beatDue = false;
  #closed = false;
  #wake?: () => void;

  constructor(
    private readonly request: StreamRequest,
    private readonly source: { store: Store; log: EventLog },
  ) {}

  /** Settles where the stream starts, and gives its first event. */
  async open(): Promise<Buffer> {
    const { first, last } = await this.source.store.read.eventRange();
    if (!this.request.cursor) return this.#restart("ready", { id: last });
    const given = readCursor(this.source.log.epoch, this.request.cursor);
    const replayable = given && given.id <= last && given.id >= (given.offset === undefined ? first - 1 : first);
    return replayable ? this.#restart("ready", given) : this.#restart("reset", { id: last });
  }

  wants(displayIds: number[]): boolean {
    return !this.request.displayIds.length || displayIds.some((id) => this.request.displayIds.includes(id));
  }

  logGrew(): void {
    this.#behind = true;
    this.#wake?.();
  }

  pass(key: string, bytes: Buffer): void {
    if (this.#passing.size < MAX_PASSING || this.#passing.has(key)) this.#passing.set(key, bytes);
    this.#wake?.();
  }

  heartbeat(): void {
    this.#beatDue = true;
    this.#wake?.();
  }

  close(): void {
    this.#closed = true;
    this.#wake?.();
  }

  /** The next bytes to send, once there are any; nothing once it is closed. */
  async next(): Promise<Buffer | undefined> {
    while (!this.#closed) {
      const passing = [...this.#passing.values()];
      this.#passing.clear();
      // The log goes first, so that a run's end follows its items.
      const frames = [...(this.#behind ? await this.#readLog() : []), ...passing];
      if (this.#beatDue) frames.push(this.#beat());
      if (frames.length) return frames.length === 1 ? frames[0] : Buffer.concat(frames);
      if (this.#behind || this.#passing.size || this.#closed) continue;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    return undefined;
  }

  /** It carries the cursor, which has moved past what this stream did not want: a quiet stream's place is never pruned. */
  #beat(): Buffer {
    this.#beatDue = false;
    return frame("heartbeat", "{}", writeCursor(this.source.log.epoch, this.#cursor));
  }

  #restart(event: "ready" | "reset", cursor: Cursor): Buffer {
    this.#cursor = cursor;
    return frame(event, "{}", writeCursor(this.source.log.epoch, cursor));
  }

  async #readLog(): Promise<Buffer[]> {
    this.#behind = false;
    const { id, offset } = this.#cursor;
    const rows = await this.source.log.after(offset === undefined ? id : id - 1, this.request.bodies);
    if (rows === "pruned") return [this.#restart("reset", { id: (await this.source.store.read.eventRange()).last })];
    const last = rows.at(-1);
    if (!last) return [];
    [this.#cursor, this.#behind] = [{ id: last.id }, true];
    return rows
      .flatMap((row) => (this.wants(row.displayIds) ? row.frames.slice(row.id === id ? offset : 0) : []))
      .filter((bytes) => bytes !== undefined);
  }
}
