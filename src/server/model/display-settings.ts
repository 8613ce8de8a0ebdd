// The settings that a display has whatever its plugin: when it may alert, and its place on a dashboard.
import { z } from "zod";

const timeOfDay = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/, "must be a time of day, such as 07:30");

/** A display's quiet hours and digest, which hold its alerts back. Times are in the owner's time zone. */
export const timingSchema = z.object({
  quiet: z
    .object({ from: timeOfDay, to: timeOfDay })
    .refine(({ from, to }) => from !== to, { path: ["to"], error: "must differ from the start" })
    .nullish(),
  digest: z
    .discriminatedUnion(
      "every",
      [z.object({ every: z.literal("hour") }), z.object({ every: z.literal("day"), at: timeOfDay.default("08:00") })],
      'must be "hour" or "day"',
    )
    .nullish(),
});

export type Timing = z.output<typeof timingSchema>;

const GRID_COLUMNS = 12;

/** A panel's position and size on its dashboard, in grid cells. */
export const placeSchema = z
  .object({ x: z.int().min(0), y: z.int().min(0).max(100_000), w: z.int().min(1), h: z.int().min(1).max(200) })
  .refine(({ x, w }) => x + w <= GRID_COLUMNS, `must lie within ${GRID_COLUMNS} columns`);

export type Place = z.output<typeof placeSchema>;
