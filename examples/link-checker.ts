// A background provider: it emits as it goes, reports progress, and may take hours.
import { defineProvider, webAddress, z } from "information-aggregator/core";

export default defineProvider({
  id: "link-checker",
  name: "Link checker",
  version: "1.0.0",
  description: "Reports the addresses that do not answer with a success",
  mode: "background",
  reportsProgress: true,
  config: z.object({ links: z.array(webAddress()) }),
  async collect({ config, fetch, emit, status }) {
    for (const [index, url] of config.links.entries()) {
      status({ percent: (100 * index) / config.links.length, message: `Checking ${url}` });
      const answer = await fetch(url, { method: "HEAD" }).catch(() => undefined);
      if (!answer?.ok) await emit([{ url, title: `Broken: ${url}`, data: { status: answer?.status ?? null } }]);
    }
  },
});
