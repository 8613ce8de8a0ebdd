// The live stream of server-sent events. The engine produces the events (see engine/live).
import { z } from "zod";
import type { Caller } from "../../auth/caller";
import { id } from "../inputs";
import { parameterReader } from "../read-request";
import type { Route } from "../route";

const STREAM_HEADERS = {
  "content-type": "text/event-stream; charset=utf-8",
  // `no-transform` turns off compression, and `x-accel-buffering` turns off a proxy's buffering. Each would hold events
  // back until a buffer is full.
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};

const input = z.object({
  display: z
    .array(id)
    .max(500)
    .default([])
    .meta({ alias: "displayId", description: "A display to follow. Repeat it for several, or omit it for everything" }),
  cursor: z
    .string()
    .optional()
    .describe("The id of the event to resume after, if the client cannot send Last-Event-ID"),
  bodies: z.boolean().default(true).describe("Include the text and html of each item"),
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
    // Reading each display makes the request fail with 404 if one of them does not exist.
    await Promise.all(displayIds.map((displayId) => engine.store.read.display(displayId)));

    const options = { displayIds, bodies, cursor: request.headers.get("last-event-id") || cursor };
    const stream = await auth.streams.track(caller as Caller, request.signal, (signal) =>
      engine.live.open(options, signal),
    );
    return new Response(stream, { headers: STREAM_HEADERS });
  },
};
