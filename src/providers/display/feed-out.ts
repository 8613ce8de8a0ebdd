// This file is only the manifest. The app's HTTP API serves the feed.
import { defineDisplay, z } from "information-aggregator/core";

export default defineDisplay({
  id: "feed-out",
  name: "Feed out",
  version: "1.0.0",
  description: "Publishes the items that are mapped to it as Atom and JSON Feed, at a secret URL that can be revoked.",
  role: "feed",
  config: z.object({
    entries: z
      .int()
      .min(1)
      .max(500)
      .default(50)
      .meta({ title: "Entries", description: "How many of the newest items the feed lists." }),
  }),
});
