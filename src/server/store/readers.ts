import type { ThreadSetup } from "./protocol";
import type * as reads from "./reads";
import { StoreThread } from "./store-thread";

const MAX_THREADS = 4;
/** When no read has ended for this long, the threads are held by slow ones. */
const PATIENCE_MS = 100;
const SPARE_MS = 20_000;

/** These may have to look at every item. They never get the last thread, so logins and streams go on beside them. */
const SCANS = new Set<string>([
  "items",
  "search",
  "unreadCounts",
  "unreadItems",
  "itemIds",
  "chart",
  "ticker",
] satisfies (keyof typeof reads)[]);

type Read = { name: string; input: unknown; resolve(result: unknown): void; reject(error: unknown): void };
type Lane = { thread: StoreThread; busy: number; retirement?: NodeJS.Timeout };

/**
 * The threads that read. SQLite cannot be interrupted, so a read is handed over only to a thread that is free, and
 * when slow ones hold them all, another is started for a while.
 */
export class Readers {
  readonly #waiting: Read[] = [];
  readonly #lanes: Lane[] = [];
  #scans = 0;
  #ended = 0;
  #watch?: NodeJS.Timeout;
  #closed = false;

  /** `atOnce` is how many reads one thread can have under way. */
  constructor(
    private readonly setup: ThreadSetup,
    private readonly atOnce: number,
  ) {
    // Its code loads while the writer migrates.
    this.#addLane().thread.start();
  }

  call(name: string, input?: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ name, input, resolve, reject });
      this.#serve();
    });
  }

  abandon(cause: string): void {
    for (const { thread } of this.#lanes) thread.abandon(cause);
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const { retirement } of this.#lanes) clearTimeout(retirement);
    await Promise.all(this.#lanes.map(({ thread }) => thread.close()));
  }

  #addLane(): Lane {
    const lane = { thread: new StoreThread(this.setup), busy: 0 };
    this.#lanes.push(lane);
    return lane;
  }

  #next(): number {
    const mayScan = this.#scans < (MAX_THREADS - 1) * this.atOnce;
    return this.#waiting.findIndex(({ name }) => mayScan || !SCANS.has(name));
  }

  #serve(): void {
    for (const lane of this.#lanes) {
      while (lane.busy < this.atOnce && this.#next() >= 0)
        void this.#run(lane, this.#waiting.splice(this.#next(), 1)[0] as Read);
    }
    if (this.#lanes.some(({ busy }) => busy < this.atOnce)) return;
    const ended = this.#ended;
    // Answers that came while this thread was itself busy are heard before the verdict.
    this.#watch ??= setTimeout(() => setImmediate(() => this.#judge(ended)), PATIENCE_MS).unref();
  }

  #judge(endedBefore: number): void {
    this.#watch = undefined;
    const isHeld = this.#ended === endedBefore && !this.#closed && this.#lanes.length < MAX_THREADS;
    if (!isHeld) this.#serve();
    else void this.#run(this.#addLane(), { name: "open", input: undefined, resolve() {}, reject() {} });
  }

  async #run(lane: Lane, { name, input, resolve, reject }: Read): Promise<void> {
    const scans = Number(SCANS.has(name));
    clearTimeout(lane.retirement);
    [lane.busy, this.#scans] = [lane.busy + 1, this.#scans + scans];
    await lane.thread.call({ name, input }).then(resolve, reject);
    [lane.busy, this.#scans, this.#ended] = [lane.busy - 1, this.#scans - scans, this.#ended + 1];
    if (!lane.busy && lane !== this.#lanes[0] && !this.#closed)
      lane.retirement = setTimeout(() => this.#retire(lane), SPARE_MS).unref();
    this.#serve();
  }

  #retire(lane: Lane): void {
    this.#lanes.splice(this.#lanes.indexOf(lane), 1);
    void lane.thread.close();
  }
}
