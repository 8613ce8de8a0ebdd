import type { LiveEvents } from "@/server/api/types";
import type { StreamMessage } from "./messages";

const EVENTS: Exclude<keyof LiveEvents, "ready">[] = [
  "item",
  "update",
  "remove",
  "status",
  "changed",
  "toast",
  "reset",
];
const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 8000;

/**
 * Holds one connection until the returned function is called. It reconnects by itself, because EventSource gives up
 * for good on an answer other than 200, such as a proxy's during a restart.
 */
export function openStream(from: string | undefined, onMessage: (message: StreamMessage) => void): () => void {
  let cursor = from;
  let wait = FIRST_WAIT_MS;
  let source: EventSource;
  let timer: ReturnType<typeof setTimeout>;

  function connect(): void {
    const resumed = cursor !== undefined;
    source = new EventSource(cursor ? `/api/v1/events?cursor=${encodeURIComponent(cursor)}` : "/api/v1/events");
    source.addEventListener("ready", (event) => {
      wait = FIRST_WAIT_MS;
      cursor = event.lastEventId || cursor;
      onMessage({ type: "connected", resumed, cursor });
    });
    for (const type of EVENTS) {
      source.addEventListener(type, (event) => {
        cursor = event.lastEventId || cursor;
        onMessage({ type, data: JSON.parse(event.data), cursor });
      });
    }
    source.addEventListener("error", () => {
      source.close();
      onMessage({ type: "lost" });
      timer = setTimeout(connect, wait * (0.5 + Math.random() / 2));
      wait = Math.min(wait * 2, LONGEST_WAIT_MS);
    });
  }

  connect();
  return () => {
    clearTimeout(timer);
    source.close();
  };
}
