import { defineProvider } from "information-aggregator/core";
import { collect } from "./collect";
import { type BlueskyState, settings } from "./settings";

export default defineProvider<typeof settings, BlueskyState>({
  id: "bluesky",
  name: "Bluesky",
  version: "1.0.0",
  description: "Follows an account, a search or a hashtag on Bluesky.",
  mode: "scheduled",
  schedule: "15m",
  previews: true,
  config: settings,
  collect,
});
