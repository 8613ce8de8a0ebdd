// A manual provider that keeps a connection open. The app calls `listen`, and calls it again whenever it ends.
import { createInterface } from "node:readline";
import { defineProvider, z } from "information-aggregator/core";

export default defineProvider({
  id: "line-listener",
  name: "Line listener",
  version: "1.0.0",
  description: "Stores each line that a TCP server sends",
  mode: "manual",
  config: z.object({ host: z.string(), port: z.int() }),
  async listen({ config, connect, emit }) {
    const socket = await connect(config);
    for await (const line of createInterface(socket)) {
      if (line) await emit([{ key: crypto.randomUUID(), title: line, source: config.host }]);
    }
  },
});
