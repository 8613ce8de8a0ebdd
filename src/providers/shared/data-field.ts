import { type FieldHints, z } from "information-aggregator/core";

/** A setting that picks the number to draw. */
export const dataFieldSetting = z
  .string()
  .trim()
  .max(200)
  .optional()
  .meta({
    title: "Field",
    description:
      "The number in an item's data, such as price or wind.speed. Left empty: price, value, or the first number.",
  } satisfies FieldHints);
