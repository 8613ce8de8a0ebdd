import { defineProvider } from "information-aggregator/core";
import { collect } from "./collect";
import { type MastodonState, settings } from "./settings";

export default defineProvider<typeof settings, MastodonState>({
  id: "mastodon",
  name: "Mastodon",
  version: "1.0.0",
  description: "Follows an account or a hashtag on a Mastodon server.",
  mode: "scheduled",
  schedule: "15m",
  previews: true,
  config: settings,
  collect,
});
