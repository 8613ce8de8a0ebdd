import type { Store } from "../../store";
import type { EventLog } from "./event-log";
import { formatStreamCursor, frame, parseStreamCursor, type StreamCursor } from "./frames";

const MAX_TRANSIENT_EVENTS = 5000;

export type StreamRequest = {
  /** The displays whose events the client wants. If this is empty, it gets all events. */
  displayIds: number[];
  /** Where to resume. Without it, the stream starts at the present. */
  cursor?: string;
  /** Whether items are sent with their text and HTML. */
  bodies: boolean;
};

/**
 * One open stream of server-sent events. Whenever its client can take more, it reads the event log from its own cursor.
 * So catching up and following live are the same code, and no events pile up in memory for a client that stops reading.
 */
export class Subscription {
  /** Unsent events that are not in the log, such as run statuses and toasts. Only the latest for each key is kept. */
  readonly #transient = new Map<string, Buffer>();
  #cursor: StreamCursor = { id: 0 };
  /** The log may have rows after the cursor. */
  #isBehind = true;
  #isHeartbeatDue = false;
  #isClosed = false;
  /** Resumes `next` while it waits for something to send. */
  #wake?: () => void;

  constructor(
    private readonly request: StreamRequest,
    private readonly sources: { store: Store; log: EventLog },
  ) {}

  /** Sets the cursor, and returns the first event: "ready", or "reset" if the client's cursor cannot be resumed. */
  async open(): Promise<Buffer> {
    const { first, last } = await this.sources.store.read.eventRange();
    if (!this.request.cursor) return this.#startAt("ready", { id: last });
    const given = parseStreamCursor(this.sources.log.epoch, this.request.cursor);
    // A stream can resume only if the log still has the rows that it needs. A cursor with an offset needs its own row,
    // and one without needs only the rows after that.
    const canResume = given && given.id <= last && given.id >= (given.offset === undefined ? first - 1 : first);
    return canResume ? this.#startAt("ready", given) : this.#startAt("reset", { id: last });
  }

  /** Whether the client wants an event that concerns these displays. */
  wants(displayIds: number[]): boolean {
    return !this.request.displayIds.length || displayIds.some((id) => this.request.displayIds.includes(id));
  }

  onLogGrew(): void {
    this.#isBehind = true;
    this.#wake?.();
  }

  sendTransient(key: string, bytes: Buffer): void {
    if (this.#transient.size < MAX_TRANSIENT_EVENTS || this.#transient.has(key)) this.#transient.set(key, bytes);
    this.#wake?.();
  }

  sendHeartbeat(): void {
    this.#isHeartbeatDue = true;
    this.#wake?.();
  }

  close(): void {
    this.#isClosed = true;
    this.#wake?.();
  }

  /** Waits until there is something to send, and returns its bytes. Returns undefined once the stream is closed. */
  async next(): Promise<Buffer | undefined> {
    while (!this.#isClosed) {
      const transient = [...this.#transient.values()];
      this.#transient.clear();
      // Logged events go first, so that the client gets a run's items before the status that says that it has ended.
      const logged = this.#isBehind ? await this.#readLog() : [];
      const frames = [...logged, ...transient];
      if (this.#isHeartbeatDue) frames.push(this.#heartbeat());
      if (frames.length) return frames.length === 1 ? frames[0] : Buffer.concat(frames);
      if (this.#isBehind || this.#transient.size || this.#isClosed) continue;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    return undefined;
  }

  /**
   * Returns a heartbeat, which tells the client the current cursor. The cursor also advances past events that this
   * client does not want. Without heartbeats, the client of a quiet stream would keep an old cursor, and could not
   * resume once the log had been pruned that far.
   */
  #heartbeat(): Buffer {
    this.#isHeartbeatDue = false;
    return frame("heartbeat", "{}", formatStreamCursor(this.sources.log.epoch, this.#cursor));
  }

  #startAt(event: "ready" | "reset", cursor: StreamCursor): Buffer {
    this.#cursor = cursor;
    return frame(event, "{}", formatStreamCursor(this.sources.log.epoch, cursor));
  }

  /** Reads one page of the log after the cursor, and returns the events in it that the client wants. */
  async #readLog(): Promise<Buffer[]> {
    this.#isBehind = false;
    const { id, offset } = this.#cursor;
    const rows = await this.sources.log.rowsAfter(offset === undefined ? id : id - 1, this.request.bodies);
    if (rows === "pruned") {
      const { last } = await this.sources.store.read.eventRange();
      return [this.#startAt("reset", { id: last })];
    }
    const lastRow = rows.at(-1);
    if (!lastRow) return [];
    this.#cursor = { id: lastRow.id };
    this.#isBehind = true;
    return rows
      .filter((row) => this.wants(row.displayIds))
      .flatMap((row) => row.frames.slice(row.id === id ? offset : 0))
      .filter((bytes) => bytes !== undefined);
  }
}
