import type { EngineContext } from "../engine/context";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { Caller } from "./caller";

/** No signal comes from `infoagg reset-password`, which is another process. */
const CHECK_MS = 2000;

type Stream = { via: "login" | "token"; id: number; end(): void };

/** The open streams of logins and tokens. It caps them for each caller, and ends those whose caller has gone. */
export class Streams {
  readonly #open = new Set<Stream>();
  #timer?: NodeJS.Timeout;

  constructor(private readonly context: Pick<EngineContext, "store" | "bus">) {
    context.bus.listen((signal) => {
      if (signal.type === "changed" && signal.topics.some((topic) => topic === "logins" || topic === "tokens"))
        void this.#check();
    });
  }

  /** Opens a stream with a signal that aborts when its client leaves, or its caller is ended or revoked. */
  async hold<Opened>(
    caller: Caller,
    left: AbortSignal,
    open: (signal: AbortSignal) => Promise<Opened>,
  ): Promise<Opened> {
    if (caller.via === "environment" || left.aborted) return open(left);
    const { via, id } = caller;
    if ([...this.#open].filter((stream) => stream.via === via && stream.id === id).length >= LIMITS.callerStreams)
      throw new AppError("too-many", `This ${via} has ${LIMITS.callerStreams} streams open, which is the limit.`);

    const ending = new AbortController();
    const stream: Stream = {
      via,
      id,
      end: () => {
        this.#open.delete(stream);
        this.#keepChecking();
        ending.abort();
      },
    };
    this.#open.add(stream);
    this.#keepChecking();
    left.addEventListener("abort", stream.end);
    return open(ending.signal).catch((error) => {
      stream.end();
      throw error;
    });
  }

  #keepChecking(): void {
    if (this.#open.size) this.#timer ??= setInterval(() => this.#check(), CHECK_MS).unref();
    else {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
  }

  async #check(): Promise<void> {
    // One that opens during the read may belong to a caller too new to be in it.
    const streams = [...this.#open];
    const ids = streams.length > 0 && (await this.context.store.read.callerIds().catch(() => undefined));
    if (ids) for (const stream of streams) if (!ids[stream.via].includes(stream.id)) stream.end();
  }
}
