// A manual provider that receives HTTP requests. Each provider made from this plugin gets its own secret URL.
import { defineProvider } from "information-aggregator/core";

export default defineProvider({
  id: "doorbell",
  name: "Doorbell",
  version: "1.0.0",
  description: "Stores and counts the requests that are sent to its URL",
  mode: "manual",
  async receive(request, { state }) {
    state.rings = (state.rings ?? 0) + 1;
    return [{ title: (await request.text()) || "Someone rang", data: { rings: state.rings } }];
  },
});
