import { defineProvider } from "information-aggregator/core";
import { collectList } from "./list";
import { measure } from "./measure";
import { type ApiState, settings } from "./settings";

export default defineProvider<typeof settings, ApiState>({
  id: "json-api",
  name: "JSON API",
  version: "1.0.0",
  description: "Reads any address that answers in JSON: a list of entries, or numbers to chart over time.",
  mode: "scheduled",
  schedule: "30m",
  previews: true,
  config: settings,

  async collect(context) {
    const { hostname, origin } = new URL(context.config.url);
    context.describe({ name: hostname, siteUrl: origin });
    return context.config.mode === "measurement" ? measure(context) : collectList(context);
  },
});
