// A scheduled provider. The app calls `collect` on the schedule, and stores the items that it returns.
import { defineProvider, z } from "information-aggregator/core";

export default defineProvider({
  id: "dice",
  name: "Dice",
  version: "1.0.0",
  description: "Rolls a die",
  mode: "scheduled",
  schedule: "1h",
  config: z.object({ sides: z.int().min(2).default(6).describe("How many sides the die has") }),
  collect({ config }) {
    const roll = 1 + Math.floor(Math.random() * config.sides);
    return [{ key: crypto.randomUUID(), title: `Rolled ${roll}`, data: { roll } }];
  },
});
