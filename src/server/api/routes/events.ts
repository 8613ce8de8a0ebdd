import { z } from "zod";
import type { Caller } from "../../auth";
import { id } from "../inputs";
import { parameterReader } from "../read-request";
import type { Route } from "../route";

const input = z.object({
  display: z
    .array(id)
    .max(500)
    .default([])
    .meta({ alias: "displayId", description: "Repeatable. With none, everything" }),
  cursor: z.string().optional().describe("For a client that cannot send Last-Event-ID"),
  bodies: z.boolean().default(true).describe("Include text and html"),
});
const readParameters = parameterReader(input);

export const eventsRoute: Route = {
  method: "GET",
  path: "/api/v1/events",
  summary: "Follow items and runs as server-sent events",
  input,
  headers: z.object({ "Last-Event-ID": z.string().optional().describe("The id of the event to resume after") }),
  output: ["text/event-stream"],
  async handle({ engine, auth, caller, request }, params): Promise<Response> {
    const { display: displayIds, cursor, bodies } = input.parse(readParameters(request, params));
    await Promise.all(displayIds.map((displayId) => engine.store.read.display(displayId)));
    const wanted = { displayIds, bodies, cursor: request.headers.get("last-event-id") || cursor };
    const stream = await auth.streams.hold(caller as Caller, request.signal, (signal) =>
      engine.live.open(wanted, signal),
    );
    // Compression and proxies would each hold events back until a buffer is full.
    const headers = {
      "content-type": "text/event-stream; charset=utf-8",
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    };
    return new Response(stream, { headers });
  },
};
