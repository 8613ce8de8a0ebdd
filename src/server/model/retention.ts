import { z } from "zod";

const atLeastOne = (max: number): z.ZodNumber => z.int("must be a whole number").min(1, "must be 1 or more").max(max);

/** How long, and how many, of a provider's items are kept. If neither limit is set, all are kept for ever. */
export const retentionSchema = z.object({
  days: atLeastOne(36_500)
    .nullish()
    .describe("Purge items that were last received or changed more than this many days ago"),
  count: atLeastOne(1_000_000_000).nullish().describe("Keep this many of the newest items, and purge the rest"),
});

export type Retention = z.output<typeof retentionSchema>;
