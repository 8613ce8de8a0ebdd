import type { EngineContext } from "../engine/context";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { Caller } from "./caller";

/**
 * How often the store is polled for logins and tokens that are gone. The bus is not enough, because
 * `infoagg reset-password` ends logins from another process, and so publishes no event here.
 */
const POLL_INTERVAL_MS = 2000;

/** `via` and `id` identify the login or the token that opened the stream. */
type OpenStream = { via: "login" | "token"; id: number; end(): void };

/**
 * Tracks the event streams that each login and token has open. It limits how many one caller may have, and ends a
 * stream when its login is ended or its token is revoked.
 */
export class StreamTracker {
  readonly #streams = new Set<OpenStream>();
  #pollTimer?: NodeJS.Timeout;

  constructor(private readonly context: Pick<EngineContext, "store" | "bus">) {
    context.bus.listen((event) => {
      if (event.type !== "changed") return;
      if (event.topics.includes("logins") || event.topics.includes("tokens")) void this.#endRevokedStreams();
    });
  }

  /**
   * Opens a stream by calling `open`, and tracks it. Throws if the caller has too many open already. The signal that
   * `open` receives aborts when the client disconnects, or when the caller's login or token is gone. Streams that use
   * INFOAGG_TOKEN are neither tracked nor limited.
   */
  async track<Opened>(
    caller: Caller,
    disconnected: AbortSignal,
    open: (signal: AbortSignal) => Promise<Opened>,
  ): Promise<Opened> {
    if (caller.via === "environment" || disconnected.aborted) return open(disconnected);
    const { via, id } = caller;
    const callersStreams = [...this.#streams].filter((stream) => stream.via === via && stream.id === id);
    if (callersStreams.length >= LIMITS.callerStreams) {
      throw new AppError("too-many", `This ${via} has ${LIMITS.callerStreams} streams open, which is the limit.`);
    }

    const controller = new AbortController();
    const stream: OpenStream = {
      via,
      id,
      end: () => {
        this.#streams.delete(stream);
        this.#startOrStopPolling();
        controller.abort();
      },
    };
    this.#streams.add(stream);
    this.#startOrStopPolling();
    disconnected.addEventListener("abort", stream.end);
    return open(controller.signal).catch((error) => {
      stream.end();
      throw error;
    });
  }

  /** Polls only while at least one stream is open. */
  #startOrStopPolling(): void {
    if (this.#streams.size) {
      this.#pollTimer ??= setInterval(() => this.#endRevokedStreams(), POLL_INTERVAL_MS).unref();
    } else {
      clearInterval(this.#pollTimer);
      this.#pollTimer = undefined;
    }
  }

  async #endRevokedStreams(): Promise<void> {
    // The streams are listed before the read. A stream that opens during the read may belong to a login or token that
    // is too new to be in the result, and must not be ended.
    const streams = [...this.#streams];
    if (!streams.length) return;
    const existingIds = await this.context.store.read.credentialIds().catch(() => undefined);
    if (!existingIds) return;
    for (const stream of streams) {
      if (!existingIds[stream.via].includes(stream.id)) stream.end();
    }
  }
}
