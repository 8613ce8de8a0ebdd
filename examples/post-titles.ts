// A display. The app calls `onItems` with the items that are mapped to it, in order, and retries if it throws.
import { defineDisplay, responseError, secret, webAddress, z } from "information-aggregator/core";

export default defineDisplay({
  id: "post-titles",
  name: "Post titles",
  version: "1.0.0",
  description: "Posts the titles of new items to a URL, as plain text",
  alerts: true,
  config: z.object({ url: webAddress(), token: secret() }),
  async onItems(items, { config, fetch }) {
    const body = items.map((item) => item.title).join("\n");
    const response = await fetch(config.url, { method: "POST", body, headers: { "x-token": config.token } });
    if (!response.ok) throw responseError(response);
  },
});
