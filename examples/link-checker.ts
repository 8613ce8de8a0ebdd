// A background provider. It emits items as it goes, reports its progress, and may run for hours.
import { defineProvider, webAddress, z } from "information-aggregator/core";

export default defineProvider({
  id: "link-checker",
  name: "Link checker",
  version: "1.0.0",
  description: "Checks a list of links, and reports those that are broken",
  mode: "background",
  reportsProgress: true,
  config: z.object({ links: z.array(webAddress()) }),
  async collect({ config, fetch, emit, status }) {
    for (const [index, url] of config.links.entries()) {
      status({ percent: (100 * index) / config.links.length, message: `Checking ${url}` });
      const response = await fetch(url, { method: "HEAD" }).catch(() => undefined);
      if (!response?.ok) await emit([{ url, title: `Broken: ${url}`, data: { status: response?.status ?? null } }]);
    }
  },
});
