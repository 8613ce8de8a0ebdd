import type { LiveEvents } from "@/server/api/types";

const EVENTS: (keyof LiveEvents)[] = [
  "ready",
  "item",
  "update",
  "leave",
  "remove",
  "marked",
  "status",
  "changed",
  "toast",
  "heartbeat",
  "reset",
];
const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 8000;
/** Two heartbeats and a half. A connection that died in a sleep or a change of network raises no error. */
const MAX_SILENCE_MS = 50_000;

type LiveEvent = { [Name in keyof LiveEvents]: { type: Name; data: LiveEvents[Name] } }[keyof LiveEvents];

/** What a stream tells the tabs: the server's events, and how the connection is doing. */
export type StreamMessage = { cursor?: string } & (
  | Exclude<LiveEvent, { type: "ready" }>
  /** `resumed` means that the server replays the items that were missed. */
  | { type: "connected"; resumed: boolean }
  | { type: "lost" }
);

/**
 * Holds one connection until the returned function is called. It reconnects by itself, because EventSource gives up
 * for good on an answer other than 200, such as a proxy's during a restart.
 */
export function openStream(from: string | undefined, onMessage: (message: StreamMessage) => void): () => void {
  let cursor = from;
  let retryMs = FIRST_RETRY_MS;
  let source: EventSource;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function setTimer(ms: number, callback: () => void): void {
    clearTimeout(timer);
    timer = setTimeout(callback, ms);
  }

  function reconnect(): void {
    source.close();
    setTimer(retryMs * (0.5 + Math.random() / 2), connect);
    retryMs = Math.min(retryMs * 2, MAX_RETRY_MS);
    onMessage({ type: "lost" });
  }

  function connect(): void {
    const resuming = cursor !== undefined;
    let connected = false;
    source = new EventSource(`/api/v1/events?${new URLSearchParams({ bodies: "false", ...(cursor && { cursor }) })}`);
    setTimer(MAX_SILENCE_MS, reconnect);
    for (const type of EVENTS) {
      source.addEventListener(type, (event) => {
        setTimer(MAX_SILENCE_MS, reconnect);
        cursor = event.lastEventId || cursor;
        // The first event is `ready`, or `reset` if the server cannot replay from the cursor.
        if (!connected) {
          connected = true;
          retryMs = FIRST_RETRY_MS;
          onMessage({ type: "connected", resumed: resuming && type === "ready", cursor });
        }
        if (type !== "ready") onMessage({ type, data: JSON.parse(event.data), cursor });
      });
    }
    source.addEventListener("error", reconnect);
  }

  connect();
  return () => {
    clearTimeout(timer);
    source.close();
  };
}
