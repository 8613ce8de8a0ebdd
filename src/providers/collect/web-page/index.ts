import { defineProvider } from "information-aggregator/core";
import { collect } from "./collect";
import { type PageState, settings } from "./settings";

export default defineProvider<typeof settings, PageState>({
  id: "web-page",
  name: "Web page",
  version: "1.0.0",
  description: "Follows a page that has no feed: collects the entries that it lists, or reports each change to it.",
  mode: "scheduled",
  schedule: "1h",
  previews: true,
  config: settings,
  collect,
});
