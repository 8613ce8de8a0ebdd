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
/**
 * The stream reconnects after this long without an event. The server sends a heartbeat every 20 seconds, and its
 * absence is the only sign of a connection that died while the computer slept or changed network.
 */
const MAX_SILENCE_MS = 50_000;

type LiveEvent = { [Name in keyof LiveEvents]: { type: Name; data: LiveEvents[Name] } }[keyof LiveEvents];

/** A message for the tabs: an event from the server, or a change in the state of the connection. */
export type StreamMessage = { cursor?: string } & (
  | Exclude<LiveEvent, { type: "ready" }>
  /** `resumed` is true if the server is replaying the items that this browser missed. */
  | { type: "connected"; resumed: boolean }
  | { type: "lost" }
);

/**
 * Connects to the server's event stream, and returns a function that disconnects. It handles reconnection itself,
 * because EventSource gives up permanently on a status other than 200, such as a proxy returns during a restart.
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
