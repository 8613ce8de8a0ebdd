// Reads the app's stream of server-sent events for `infoagg follow`, and reconnects when the connection drops.
import { setTimeout as sleep } from "node:timers/promises";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { AppError } from "@/server/model/errors";
import type { LiveEvents } from "@/server/model/views";
import { UnreachableError } from "../exit";
import { printNote } from "../terminal";
import type { Client, ResponseStream } from "./client";

/** The connection counts as lost after this long without data, which is three of the app's heartbeat intervals. */
const IDLE_TIMEOUT_MS = 60_000;
const FIRST_RETRY_DELAY_MS = 250;
const MAX_RETRY_DELAY_MS = 10_000;

async function* parseEvents(stream: ResponseStream): AsyncGenerator<EventSourceMessage> {
  const decoder = new TextDecoder();
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  for await (const chunk of stream) {
    parser.feed(decoder.decode(chunk, { stream: true }));
    yield* events.splice(0);
  }
}

function isTemporary(error: unknown): boolean {
  return !(error instanceof AppError) || ["unavailable", "too-many", "internal"].includes(error.code);
}

/**
 * Yields each new item as it arrives. If the first connection fails, it throws. After that it retries temporary errors
 * indefinitely, and resumes from the last event that it received.
 */
export async function* followItems(
  client: Client,
  query: { display: number[]; bodies: boolean },
): AsyncGenerator<LiveEvents["item"]> {
  let lastEventId: string | undefined;
  let consecutiveFailures = 0;
  while (true) {
    try {
      const headers = { "last-event-id": lastEventId };
      const stream = await client.requestStream("GET", "/events", { query, headers, idleTimeoutMs: IDLE_TIMEOUT_MS });
      for await (const { event, id, data } of parseEvents(stream)) {
        if (event === "ready") printNote(lastEventId ? "Connected again." : "Waiting for new items.");
        if (event === "reset") printNote("Some items were missed. Use infoagg search to find them.");
        lastEventId = id ?? lastEventId;
        consecutiveFailures = 0;
        if (event === "item") yield JSON.parse(data);
      }
    } catch (error) {
      if (!lastEventId || !isTemporary(error)) throw error;
    }
    if (!lastEventId) throw new UnreachableError(`The server at ${client.server} is not this app.`);
    if (consecutiveFailures === 0) printNote("The connection was lost. Trying again.");
    await sleep(Math.min(FIRST_RETRY_DELAY_MS * 2 ** consecutiveFailures, MAX_RETRY_DELAY_MS));
    consecutiveFailures++;
  }
}
