import type { Item, JsonObject, Run } from "@/server/api/types";

const HEARTBEAT_MS = 1000;
/**
 * A frame counts as hung after more than this many heartbeats without a reply. Counting heartbeats instead of elapsed
 * time means that a computer waking from sleep does not look like a hung frame.
 */
const TIMEOUT_BEATS = { loading: 20, running: 5 };
/**
 * The freeze flag (see `freezeFlagKey`) stays set for this many heartbeats after a mount, even if the frame replies.
 * That catches a panel that starts an endless loop from a timer, just after it has mounted.
 */
const MOUNT_GRACE_BEATS = 3;

// In some browsers a frame shares the page's thread, so an endless loop in it freezes the page and the watchdog too. To
// detect that, a flag is saved in localStorage before the frame is given work, and removed when the frame has replied.
// If the flag is still set on the next page load, the panel froze.
const freezeFlagKey = (displayId: number): string => `infoagg.unanswered-panel.${displayId}`;

export function hasFreezeFlag(displayId: number): boolean {
  try {
    return localStorage.getItem(freezeFlagKey(displayId)) !== null;
  } catch {
    return false;
  }
}

export function setFreezeFlag(displayId: number, flagged: boolean): void {
  try {
    if (flagged) localStorage.setItem(freezeFlagKey(displayId), "true");
    else localStorage.removeItem(freezeFlagKey(displayId));
  } catch {
    // Without localStorage, the user can still get past a frozen panel with safe mode (`?safe` in the URL).
  }
}

export type FrameFailure = { kind: "threw"; message: string } | { kind: "hung" };
type Setup = { config: JsonObject; theme: "light" | "dark" };

/** The messages that `public/panel-frame.html` accepts. */
type Message =
  | ({ type: "mount"; code: string } & Setup)
  | { type: "items"; items: Item[] }
  | { type: "remove"; ids: number[] }
  | { type: "status"; run: Run };

type Reply = { type: "pong" } | { type: "error"; message: unknown } | null;

/**
 * The page's connection to one frame, with a watchdog that pings the frame and reports when it stops replying. Messages
 * that are sent before the frame has loaded wait in the channel.
 */
export class FrameConnection {
  readonly #channel = new MessageChannel();
  readonly #closed = new AbortController();
  readonly #displayId: number;
  readonly #onFailure: (failure: FrameFailure) => void;
  #loaded = false;
  #flagged = false;
  /** The number of pings that the frame has not answered yet. */
  #unanswered = 0;
  /** The number of heartbeats since the frame's last reply. */
  #silentBeats = 0;
  /** The number of heartbeats for which the freeze flag must still stay set after a mount. */
  #graceBeats = 0;

  constructor(frame: HTMLIFrameElement, displayId: number, onFailure: (failure: FrameFailure) => void) {
    this.#displayId = displayId;
    this.#onFailure = onFailure;
    const { signal } = this.#closed;
    const heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
    signal.addEventListener("abort", () => clearInterval(heartbeat));
    frame.addEventListener("load", () => this.#connect(frame), { signal });
    // Clear the freeze flag when the user leaves the page. A frozen page could not run this handler.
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
      this.#fail({ kind: "threw", message: "The panel tried to leave its frame and open another page." });
      return;
    }
    this.#loaded = true;
    this.#silentBeats = 0;
    // The target origin must be "*", because a sandboxed frame has an opaque origin.
    frame.contentWindow?.postMessage("connect", "*", [this.#channel.port2]);
  }

  #receive(reply: Reply): void {
    this.#silentBeats = 0;
    if (reply?.type === "error") {
      this.#fail({ kind: "threw", message: String(reply.message).slice(0, 300) });
      return;
    }
    this.#unanswered--;
    if (this.#unanswered <= 0 && this.#graceBeats === 0) this.#setFlag(false);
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

export type ChangeSender = (items: Item[], runs: Run[]) => void;

/** Compares by content, because a refetch creates new objects for unchanged items and runs. */
const isSame = (a: unknown, b: unknown): boolean => a === b || JSON.stringify(a) === JSON.stringify(b);

/**
 * Returns a function that takes a panel's current items and runs, and sends the frame only what has changed since the
 * previous call. The first call sends them all. Create a new sender for each mount.
 */
export function createChangeSender(connection: Pick<FrameConnection, "send">): ChangeSender {
  let sentItems: Map<number, Item> | undefined;
  let sentRuns = new Map<number, Run>();

  return (items, runs) => {
    const current = new Map(items.map((item) => [item.id, item]));
    const changed = items.filter((item) => !isSame(item, sentItems?.get(item.id))).reverse();
    const ids = [...(sentItems?.keys() ?? [])].filter((id) => !current.has(id));
    if (changed.length > 0 || !sentItems) connection.send({ type: "items", items: changed });
    if (ids.length > 0) connection.send({ type: "remove", ids });
    for (const run of runs) if (!isSame(run, sentRuns.get(run.id))) connection.send({ type: "status", run });
    sentItems = current;
    sentRuns = new Map(runs.map((run) => [run.id, run]));
  };
}
