import { DAY_MS } from "@/common/time";
import { AppError } from "../model/errors";

const FREE_TRIES = 5;
const MAX_WAIT_MS = 15 * 60_000;
const FORGET_MS = DAY_MS;
const MAX_CLIENTS = 10_000;

/** Slows down guessing, for each client by itself. A wait doubles with each wrong try, and always ends. */
export class Attempts {
  readonly #clients = new Map<string, { tries: number; lastAt: number }>();

  constructor(private readonly now: () => number) {}

  /** A try is counted before it is checked, so that tries made at once count too. */
  begin(client: string): void {
    const known = this.#clients.get(client);
    // A clock that is set back takes the wait with it.
    if (known) known.lastAt = Math.min(known.lastAt, this.now());
    const { tries, lastAt } = known && this.now() - known.lastAt < FORGET_MS ? known : { tries: 0, lastAt: 0 };
    const waitMs = tries < FREE_TRIES ? 0 : Math.min(MAX_WAIT_MS, 2000 * 2 ** (tries - FREE_TRIES));
    const seconds = Math.ceil((lastAt + waitMs - this.now()) / 1000);
    if (seconds > 0) throw new AppError("too-many", `Too many wrong passwords. Try again in ${seconds} s.`);
    this.#clients.delete(client);
    this.#clients.set(client, { tries: tries + 1, lastAt: this.now() });
    const [oldest] = this.#clients.keys();
    if (oldest && this.#clients.size > MAX_CLIENTS) this.#clients.delete(oldest);
  }

  succeeded(client: string): void {
    this.#clients.delete(client);
  }
}
