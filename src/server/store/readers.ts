import type { ThreadSetup } from "./protocol";
import type * as reads from "./reads";
import { StoreThread } from "./store-thread";

const MAX_THREADS = 4;
/** If all threads are busy and no read finishes for this long, another thread is started, up to `MAX_THREADS`. */
const STALL_MS = 100;
/** An extra thread is closed after it has been idle for this long. */
const IDLE_MS = 20_000;

/**
 * The reads that may have to scan every item. They never take the last of the threads, so that logins and live streams
 * keep working while they run.
 */
const SCANNING_READS = new Set<string>([
  "items",
  "search",
  "unreadCounts",
  "unreadItems",
  "itemIds",
  "chart",
  "ticker",
] satisfies (keyof typeof reads)[]);

type Read = { name: string; input: unknown; resolve(result: unknown): void; reject(error: unknown): void };
type Reader = { thread: StoreThread; activeReads: number; idleTimer?: NodeJS.Timeout };

/**
 * The pool of reader threads. A SQLite query cannot be interrupted, so reads wait here until a thread is free, and
 * never queue up behind a slow read inside a thread. The pool starts with one thread. It grows while slow reads keep
 * all its threads busy, and shrinks again when the extra threads are idle.
 */
export class ReaderPool {
  readonly #waiting: Read[] = [];
  readonly #readers: Reader[] = [];
  #activeScans = 0;
  #finishedReads = 0;
  #stallTimer?: NodeJS.Timeout;
  #closed = false;

  constructor(
    private readonly setup: ThreadSetup,
    private readonly readsPerThread: number,
  ) {
    // The first thread starts now, so that it loads its code while the writer thread migrates the store.
    this.#addReader().thread.start();
  }

  call(name: string, input?: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ name, input, resolve, reject });
      this.#dispatch();
    });
  }

  /** Kills every thread and fails the reads that are running. Later reads start the threads again. */
  terminate(cause: string): void {
    for (const { thread } of this.#readers) thread.terminate(cause);
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const { idleTimer } of this.#readers) clearTimeout(idleTimer);
    await Promise.all(this.#readers.map(({ thread }) => thread.close()));
  }

  #addReader(): Reader {
    const reader = { thread: new StoreThread(this.setup), activeReads: 0 };
    this.#readers.push(reader);
    return reader;
  }

  #removeReader(reader: Reader): void {
    this.#readers.splice(this.#readers.indexOf(reader), 1);
    void reader.thread.close();
  }

  /** Removes and returns the oldest waiting read that may start now. */
  #takeNextRead(): Read | undefined {
    const canScan = this.#activeScans < (MAX_THREADS - 1) * this.readsPerThread;
    const index = this.#waiting.findIndex(({ name }) => canScan || !SCANNING_READS.has(name));
    return index < 0 ? undefined : this.#waiting.splice(index, 1)[0];
  }

  /** Starts waiting reads on the threads that are free. If no thread is free afterwards, it watches for a stall. */
  #dispatch(): void {
    for (const reader of this.#readers) {
      while (reader.activeReads < this.readsPerThread) {
        const read = this.#takeNextRead();
        if (!read) break;
        void this.#run(reader, read);
      }
    }
    if (this.#readers.some(({ activeReads }) => activeReads < this.readsPerThread)) return;
    const finishedBefore = this.#finishedReads;
    // The timer may fire late because the web thread itself was busy. `setImmediate` lets it first receive the results
    // that arrived meanwhile, so that this does not look like a stall.
    this.#stallTimer ??= setTimeout(() => setImmediate(() => this.#growIfStalled(finishedBefore)), STALL_MS).unref();
  }

  #growIfStalled(finishedBefore: number): void {
    this.#stallTimer = undefined;
    const isStalled = this.#finishedReads === finishedBefore;
    if (isStalled && !this.#closed && this.#readers.length < MAX_THREADS) {
      // The new thread counts as busy until it has opened the database, so no read waits for its start-up.
      void this.#run(this.#addReader(), { name: "open", input: undefined, resolve() {}, reject() {} });
    } else {
      this.#dispatch();
    }
  }

  async #run(reader: Reader, { name, input, resolve, reject }: Read): Promise<void> {
    const isScan = SCANNING_READS.has(name);
    clearTimeout(reader.idleTimer);
    reader.activeReads++;
    if (isScan) this.#activeScans++;

    await reader.thread.call({ name, input }).then(resolve, reject);

    reader.activeReads--;
    if (isScan) this.#activeScans--;
    this.#finishedReads++;
    const isExtra = reader !== this.#readers[0];
    if (isExtra && !reader.activeReads && !this.#closed) {
      reader.idleTimer = setTimeout(() => this.#removeReader(reader), IDLE_MS).unref();
    }
    this.#dispatch();
  }
}
