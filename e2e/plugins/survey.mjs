import { defineProvider, secret, z } from "information-aggregator/core";

// A plugin with one setting of every kind that the form supports. Its run stays at 40% until it is cancelled.
export default defineProvider({
  id: "survey",
  name: "Seabed survey",
  version: "1.2.0",
  description: "Sounds the seabed along a list of lines.",
  publisher: "Harbour Office",
  publisherUrl: "https://example.com/harbour",
  mode: "background",
  reportsProgress: true,
  config: z.object({
    area: z.string().meta({ description: "Where to look." }),
    depth: z.number().max(200).default(30),
    method: z
      .enum(["sonar", "lead"])
      .default("sonar")
      .meta({ labels: { lead: "Lead line" } }),
    knots: z
      .number()
      .optional()
      .meta({ when: { method: ["lead"] } }),
    atNight: z.boolean().default(false),
    seasons: z.array(z.enum(["summer", "winter"])).default([]),
    lines: z.array(z.string()).default([]),
    vessel: z.object({ callSign: z.string(), apiKey: secret() }),
    labels: z.record(z.string(), z.string()).default({}),
    origin: z.tuple([z.number(), z.number()]).optional().meta({ advanced: true }),
  }),
  async collect({ config, emit, status, log, signal }) {
    log(`Leaving for ${config.area}`);
    await emit([{ key: "first", title: `Sounded ${config.area} with a ${config.vessel.apiKey.length}-letter key` }]);
    status({ percent: 40, message: "Line 2 of 5", parts: [{ name: "North line", state: "active" }] });
    // The engine fails a background run that reports nothing for too long.
    const heartbeat = setInterval(() => status({ percent: 40 }), 5000);
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    clearInterval(heartbeat);
  },
});
