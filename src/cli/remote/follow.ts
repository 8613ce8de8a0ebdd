import { setTimeout as sleep } from "node:timers/promises";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { AppError } from "@/server/model/errors";
import type { LiveEvents } from "@/server/model/views";
import { Unreachable } from "../exit";
import { note } from "../terminal";
import type { Answer, Client } from "./client";

/** Three of the app's heartbeats. */
const SILENCE_MS = 60_000;
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 10_000;

async function* eventsIn(answer: Answer): AsyncGenerator<EventSourceMessage> {
  const [decoder, events] = [new TextDecoder(), [] as EventSourceMessage[]];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  for await (const chunk of answer) {
    parser.feed(decoder.decode(chunk, { stream: true }));
    yield* events.splice(0);
  }
}

function mayPass(error: unknown): boolean {
  return !(error instanceof AppError) || ["unavailable", "too-many", "internal"].includes(error.code);
}

/** New items from now on. Once it has connected, it outlasts any drop, and goes on where it was. */
export async function* followItems(
  client: Client,
  query: { display: number[]; bodies: boolean },
): AsyncGenerator<LiveEvents["item"]> {
  let cursor: string | undefined;
  for (let failures = 0; ; failures++) {
    try {
      const headers = { "last-event-id": cursor };
      for await (const event of eventsIn(
        await client.open("GET", "/events", { query, headers, silenceMs: SILENCE_MS }),
      )) {
        if (event.event === "ready") note(cursor ? "Connected again." : "Waiting for new items.");
        if (event.event === "reset") note("Some items were missed. infoagg search finds them.");
        [cursor, failures] = [event.id ?? cursor, 0];
        if (event.event === "item") yield JSON.parse(event.data);
      }
    } catch (error) {
      if (!cursor || !mayPass(error)) throw error;
    }
    if (!cursor) throw new Unreachable(`What answers at ${client.server} is not the app.`);
    if (!failures) note("The connection was lost. Trying again.");
    await sleep(Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS));
  }
}
