import type { LiveEvents } from "@/server/api/types";
import type { StreamMessage } from "./messages";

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
const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 8000;
/** Two heartbeats and a half. A connection that died in a sleep or a change of network raises no error. */
const LONGEST_SILENCE_MS = 50_000;

/**
 * Holds one connection until the returned function is called. It reconnects by itself, because EventSource gives up
 * for good on an answer other than 200, such as a proxy's during a restart.
 */
export function openStream(from: string | undefined, onMessage: (message: StreamMessage) => void): () => void {
  let cursor = from;
  let wait = FIRST_WAIT_MS;
  let source: EventSource;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function after(ms: number, act: () => void): void {
    clearTimeout(timer);
    timer = setTimeout(act, ms);
  }

  function reconnect(): void {
    source.close();
    after(wait * (0.5 + Math.random() / 2), connect);
    wait = Math.min(wait * 2, LONGEST_WAIT_MS);
    onMessage({ type: "lost" });
  }

  function connect(): void {
    const resuming = cursor !== undefined;
    let greeted = false;
    source = new EventSource(`/api/v1/events?${new URLSearchParams({ bodies: "false", ...(cursor && { cursor }) })}`);
    after(LONGEST_SILENCE_MS, reconnect);
    for (const type of EVENTS) {
      source.addEventListener(type, (event) => {
        after(LONGEST_SILENCE_MS, reconnect);
        cursor = event.lastEventId || cursor;
        // The first event is `ready`, or `reset` if the server cannot replay from the cursor.
        if (!greeted) {
          greeted = true;
          wait = FIRST_WAIT_MS;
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
