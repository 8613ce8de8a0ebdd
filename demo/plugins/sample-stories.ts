import { setTimeout as sleep } from "node:timers/promises";
import { defineProvider, type NewItem, z } from "information-aggregator/core";

const TITLES = {
  town: [
    "The night ferry returns to the harbour timetable",
    "Library stays open until midnight during exams",
    "Old tram depot will become a covered market",
    "Footbridge over the weir reopens after repairs",
    "Four hundred lime trees planted along the ring road",
    "Allotment waiting list is cleared at last",
    "Lido opens early as the water reaches 16 degrees",
    "Bakery on the square takes back its bread bags",
    "Cycle lane to the station gets lights",
    "Town clock strikes again after nine silent years",
    "Repair café mends its thousandth toaster",
    "Winter market moves to the quay",
  ],
  science: [
    "Observatory finds a comet with two tails",
    "Bees in the test garden prefer blue flowers at dawn",
    "A battery made of salt passes 5,000 cycles",
    "Ice core holds the ash of an unknown eruption",
    "Otters are back on the upper river",
    "Deep-sea camera films a glowing squid",
    "Seed bank germinates a 300-year-old barley",
    "Tide turbine powers the island for a full week",
    "Swifts tracked for ten months without landing",
    "Moss wall cools a street by three degrees",
    "Radio dish hears a pulsar skip a beat",
    "Glacier survey maps a hidden lake",
  ],
  builds: [
    "Build passed on main in 4 min",
    "Deployed the shop to staging",
    "Nightly tests passed: 1,284 of 1,284",
    "Certificate renewed for 90 days",
    "Cache warmed in three regions",
    "Deployed the shop to production",
    "Dependency audit found nothing",
  ],
  pictures: [
    "First light on the eastern ridge",
    "The pass, an hour before dusk",
    "Morning haze over the pine hills",
    "Last sun on the red cliffs",
    "Heather on the high moor",
    "A still day above the lake",
    "The long way down to the coast",
  ],
};
const HUES = [215, 265, 160, 12, 315, 195, 35];
const HISTORY_STEP_MS = 23 * 60_000;

export default defineProvider({
  id: "sample-stories",
  name: "Sample stories",
  version: "1.0.0",
  description: "Made-up headlines, for the demo.",
  mode: "manual",
  config: z.object({
    desk: z.enum(["town", "science", "builds", "pictures"]).meta({ title: "Subject" }),
    seconds: z.number().min(1).default(15).meta({ title: "Seconds between items" }),
    pictures: z.string().optional().meta({ title: "URL of the server that draws the images", advanced: true }),
  }),
  async listen({ config: { desk, seconds, pictures }, state, emit, signal }) {
    const titles = TITLES[desk];
    function nextStory(time: number): NewItem {
      const number: number = state.count ?? 0;
      state.count = number + 1;
      const image = { url: `${pictures}/${HUES[number % HUES.length]}-${number}.svg`, type: "image/svg+xml" };
      return {
        key: String(number),
        title: titles[number % titles.length],
        text: "This is a sample. The demo made it up, and none of it happened.",
        tags: ["sample", desk],
        publishedAt: new Date(time),
        attachments: pictures ? [image] : undefined,
      };
    }

    if (!state.count) {
      const history = titles.map((_, index) =>
        nextStory(Date.now() - (titles.length - index - Math.random()) * HISTORY_STEP_MS),
      );
      await emit(history, { backfill: true });
    }
    while (!signal.aborted) {
      await sleep(seconds * 1000 * (0.5 + Math.random()), undefined, { signal });
      await emit([nextStory(Date.now())]);
    }
  },
});
