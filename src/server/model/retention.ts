import { z } from "zod";

const atLeastOne = (max: number): z.ZodNumber => z.int("must be a whole number").min(1, "must be 1 or more").max(max);

/** How much of a provider's items is kept. With neither limit, all of them. */
export const retentionSchema = z.object({
  days: atLeastOne(36_500).nullish().describe("Items last received or changed longer ago are purged"),
  count: atLeastOne(1_000_000_000).nullish().describe("Items beyond the newest so many are purged"),
});

export type Retention = z.output<typeof retentionSchema>;
