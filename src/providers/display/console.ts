import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "console",
  name: "Console",
  version: "1.0.0",
  description: "Writes a line to the server's log for each item, and for each run that reports progress or fails.",
  onItems(items, { log }) {
    for (const { provider, title, excerpt, url } of items) {
      log([`[${provider.name}]`, title ?? excerpt, url].filter(Boolean).join(" "));
    }
  },
  onStatus({ provider, status, percent, message, error }, { log }) {
    if (error) {
      log.warn(`[${provider.name}] failed: ${error}`);
    } else if (status === "running" && (percent !== null || message)) {
      const percentage = percent === null ? "" : `${Math.round(percent)}%`;
      log([`[${provider.name}]`, percentage, message].filter(Boolean).join(" "));
    }
  },
});
