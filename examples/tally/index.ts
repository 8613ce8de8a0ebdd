// A display that is a panel on the dashboard. This file is the manifest, and `panel.ts` runs in the browser.
import { defineDisplay, z } from "information-aggregator/core";

export default defineDisplay({
  id: "tally",
  name: "Tally",
  version: "1.0.0",
  description: "Counts the latest items by tag or by provider, as bars.",
  config: z.object({
    by: z
      .enum(["tag", "provider"])
      .default("tag")
      .meta({ title: "Count by", labels: { tag: "Tag", provider: "Provider" } }),
  }),
  panel: "./panel.ts",
});
