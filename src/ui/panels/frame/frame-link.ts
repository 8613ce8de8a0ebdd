import type { Item, JsonObject, Run } from "@/server/api/types";
import { setMarked } from "./freeze-mark";

const BEAT_MS = 1000;
/** Counted in beats and not in time, so that a machine's sleep is not taken for silence. */
const PATIENCE_BEATS = { loading: 20, running: 5 };
/** The mark outlasts a mount by this long, to catch a loop that starts from a timer. */
const PROBATION_BEATS = 3;

export type Failure = { kind: "threw"; message: string } | { kind: "hung" };
export type Setup = { config: JsonObject; theme: "light" | "dark" };

/** What `public/panel-frame.html` understands. */
type Message =
  | ({ type: "mount"; code: string } & Setup)
  | { type: "items"; items: Item[] }
  | { type: "remove"; ids: number[] }
  | { type: "status"; run: Run };

type Answer = { type: "pong" } | { type: "error"; message: unknown } | null;

/** The page's end of the line to one frame, and its watchdog. Messages wait in the channel until the frame has loaded. */
export class FrameLink {
  readonly #channel = new MessageChannel();
  readonly #closed = new AbortController();
  readonly #displayId: number;
  readonly #onFailure: (failure: Failure) => void;
  #loaded = false;
  #marked = false;
  #unanswered = 0;
  #silentBeats = 0;
  #probation = 0;

  constructor(frame: HTMLIFrameElement, displayId: number, onFailure: (failure: Failure) => void) {
    this.#displayId = displayId;
    this.#onFailure = onFailure;
    const { signal } = this.#closed;
    const heart = setInterval(() => this.#beat(), BEAT_MS);
    signal.addEventListener("abort", () => clearInterval(heart));
    frame.addEventListener("load", () => this.#connect(frame), { signal });
    // A page that can say goodbye was not frozen.
    window.addEventListener("pagehide", () => this.#mark(false), { signal });
    this.#channel.port1.onmessage = ({ data }: MessageEvent<Answer>) => this.#hear(data);
  }

  send(message: Message): void {
    if (this.#closed.signal.aborted) return;
    if (message.type === "mount") this.#probation = PROBATION_BEATS;
    this.#mark(true);
    this.#channel.port1.postMessage(message);
    this.#ping();
  }

  close(): void {
    if (this.#closed.signal.aborted) return;
    this.#closed.abort();
    this.#channel.port1.close();
    if (!this.#isHung()) this.#mark(false);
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

  #hear(answer: Answer): void {
    this.#silentBeats = 0;
    if (answer?.type === "error") this.#fail({ kind: "threw", message: String(answer.message).slice(0, 300) });
    else if (--this.#unanswered <= 0 && this.#probation === 0) this.#mark(false);
  }

  #beat(): void {
    if (this.#loaded && this.#probation > 0) this.#probation--;
    this.#silentBeats++;
    if (this.#isHung()) this.#fail({ kind: "hung" });
    else this.#ping();
  }

  #ping(): void {
    this.#unanswered++;
    this.#channel.port1.postMessage({ type: "ping" });
  }

  #isHung(): boolean {
    return this.#silentBeats > PATIENCE_BEATS[this.#loaded ? "running" : "loading"];
  }

  #mark(marked: boolean): void {
    if (marked !== this.#marked) setMarked(this.#displayId, marked);
    this.#marked = marked;
  }

  #fail(failure: Failure): void {
    if (failure.kind === "hung") this.#mark(true);
    this.close();
    this.#onFailure(failure);
  }
}
