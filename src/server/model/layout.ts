import { z } from "zod";

const GRID_COLUMNS = 12;

/** A panel's position and size on its dashboard, in grid cells. */
export const placeSchema = z
  .object({ x: z.int().min(0), y: z.int().min(0).max(100_000), w: z.int().min(1), h: z.int().min(1).max(200) })
  .refine(({ x, w }) => x + w <= GRID_COLUMNS, `must lie within ${GRID_COLUMNS} columns`);

export type Place = z.output<typeof placeSchema>;
