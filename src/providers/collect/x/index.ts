import { defineProvider } from "information-aggregator/core";
import { collect } from "./collect";
import { settings, type XState } from "./settings";

export default defineProvider<typeof settings, XState>({
  id: "x",
  name: "X",
  version: "1.0.0",
  description: "Follows an account, a search or a hashtag on X, with your own API token.",
  mode: "scheduled",
  schedule: "1h",
  previews: true,
  config: settings,
  collect,
});
