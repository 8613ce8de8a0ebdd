// A manual provider that receives: each provider made from it gets a secret address to send requests to.
import { defineProvider } from "information-aggregator/core";

export default defineProvider({
  id: "doorbell",
  name: "Doorbell",
  version: "1.0.0",
  description: "Notes each request to its address, and counts them",
  mode: "manual",
  async receive(request, { state }) {
    state.rings = (state.rings ?? 0) + 1;
    return [{ title: (await request.text()) || "Someone rang", data: { rings: state.rings } }];
  },
});
