import { defineProvider } from "information-aggregator/core";
import { collect } from "./collect";
import { type FeedState, settings } from "./settings";

export default defineProvider<typeof settings, FeedState>({
  id: "feed",
  name: "Feed",
  version: "1.0.0",
  description: "Follows a blog, news site, podcast or video channel through its RSS, Atom or JSON feed.",
  mode: "scheduled",
  schedule: "30m",
  previews: true,
  config: settings,
  collect,
});
