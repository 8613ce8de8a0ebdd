import { setTimeout as sleep } from "node:timers/promises";
import { defineProvider, type NewItem, z } from "information-aggregator/core";

const HISTORY_POINTS = 120;
const HISTORY_STEP_MS = 30_000;

/** Readings follow a sum of sine waves. Each pair is a wave's period in minutes, and its share of the amplitude. */
const WAVES = [
  [67, 0.6],
  [19, 0.25],
  [5, 0.1],
  [0.7, 0.05],
] as const;

/** Returns a number from -1 to 1 that changes smoothly with time. Each `seed` produces a different curve. */
function variationAt(time: number, seed: number): number {
  const turns = (minutes: number): number => time / 60_000 / (minutes * (1 + seed / 7)) + seed * 0.37;
  return WAVES.reduce((sum, [minutes, share]) => sum + share * Math.sin(2 * Math.PI * turns(minutes)), 0);
}

export default defineProvider({
  id: "sample-readings",
  name: "Sample readings",
  version: "1.0.0",
  description: "Made-up measurements that vary around an average, for the demo.",
  mode: "manual",
  config: z.object({
    levels: z.record(z.string(), z.number()).meta({ title: "Each series and its average" }),
    field: z.string().meta({ title: "What is measured" }),
    swing: z.number().default(0.05).meta({ title: "How much they vary, as a fraction of the average" }),
    seconds: z.number().min(1).default(5).meta({ title: "Seconds between readings" }),
  }),
  async listen({ config: { levels, field, swing, seconds }, state, emit, signal }) {
    const readingsAt = (time: number): NewItem[] =>
      Object.entries(levels).map(([series, level], index) => {
        const value = Number((level * (1 + swing * variationAt(time, index))).toFixed(2));
        const data = {
          [field]: value,
          change: Number((value - level).toFixed(2)),
          changePercent: (100 * (value - level)) / level,
        };
        return {
          key: `${series} ${time}`,
          series,
          title: `${series} ${value}`,
          tags: ["sample"],
          publishedAt: new Date(time),
          data,
        };
      });

    if (!state.started) {
      state.started = true;
      const times = Array.from(
        { length: HISTORY_POINTS },
        (_, index) => Date.now() - (HISTORY_POINTS - index) * HISTORY_STEP_MS,
      );
      await emit(times.flatMap(readingsAt), { backfill: true });
    }
    while (!signal.aborted) {
      await emit(readingsAt(Date.now()));
      await sleep(seconds * 1000, undefined, { signal });
    }
  },
});
