import type { Item, JsonObject, Run } from "@/server/api/types";
import { setFreezeFlag } from "./freeze-mark";

const HEARTBEAT_MS = 1000;
/** Counted in beats and not in time, so that a machine's sleep is not taken for silence. */
const TIMEOUT_BEATS = { loading: 20, running: 5 };
/** The mark outlasts a mount by this long, to catch a loop that starts from a timer. */
const MOUNT_GRACE_BEATS = 3;

export type FrameFailure = { kind: "threw"; message: string } | { kind: "hung" };
export type Setup = { config: JsonObject; theme: "light" | "dark" };

/** What `public/panel-frame.html` understands. */
type Message =
  | ({ type: "mount"; code: string } & Setup)
  | { type: "items"; items: Item[] }
  | { type: "remove"; ids: number[] }
  | { type: "status"; run: Run };

type Reply = { type: "pong" } | { type: "error"; message: unknown } | null;

/** The page's end of the line to one frame, and its watchdog. Messages wait in the channel until the frame has loaded. */
export class FrameConnection {
  readonly #channel = new MessageChannel();
  readonly #closed = new AbortController();
  readonly #displayId: number;
  readonly #onFailure: (failure: FrameFailure) => void;
  #loaded = false;
  #flagged = false;
  #unanswered = 0;
  #silentBeats = 0;
  #graceBeats = 0;

  constructor(frame: HTMLIFrameElement, displayId: number, onFailure: (failure: FrameFailure) => void) {
    this.#displayId = displayId;
    this.#onFailure = onFailure;
    const { signal } = this.#closed;
    const heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
    signal.addEventListener("abort", () => clearInterval(heartbeat));
    frame.addEventListener("load", () => this.#connect(frame), { signal });
    // A page that can say goodbye was not frozen.
    window.addEventListener("pagehide", () => this.#setFlag(false), { signal });
    this.#channel.port1.onmessage = ({ data }: MessageEvent<Reply>) => this.#receive(data);
  }

  send(message: Message): void {
    if (this.#closed.signal.aborted) return;
    if (message.type === "mount") this.#graceBeats = MOUNT_GRACE_BEATS;
    this.#setFlag(true);
    this.#channel.port1.postMessage(message);
    this.#ping();
  }

  close(): void {
    if (this.#closed.signal.aborted) return;
    this.#closed.abort();
    this.#channel.port1.close();
    if (!this.#isHung()) this.#setFlag(false);
  }

  #connect(frame: HTMLIFrameElement): void {
    if (this.#loaded) {
      this.#fail({ kind: "threw", message: "It tried to leave its frame for another page." });
      return;
    }
    this.#loaded = true;
    this.#silentBeats = 0;
    // A sandboxed frame has no origin to name.
    frame.contentWindow?.postMessage("connect", "*", [this.#channel.port2]);
  }

  #receive(reply: Reply): void {
    this.#silentBeats = 0;
    if (reply?.type === "error") this.#fail({ kind: "threw", message: String(reply.message).slice(0, 300) });
    else if (--this.#unanswered <= 0 && this.#graceBeats === 0) this.#setFlag(false);
  }

  #beat(): void {
    if (this.#loaded && this.#graceBeats > 0) this.#graceBeats--;
    this.#silentBeats++;
    if (this.#isHung()) this.#fail({ kind: "hung" });
    else this.#ping();
  }

  #ping(): void {
    this.#unanswered++;
    this.#channel.port1.postMessage({ type: "ping" });
  }

  #isHung(): boolean {
    return this.#silentBeats > TIMEOUT_BEATS[this.#loaded ? "running" : "loading"];
  }

  #setFlag(flagged: boolean): void {
    if (flagged !== this.#flagged) setFreezeFlag(this.#displayId, flagged);
    this.#flagged = flagged;
  }

  #fail(failure: FrameFailure): void {
    if (failure.kind === "hung") this.#setFlag(true);
    this.close();
    this.#onFailure(failure);
  }
}
