// A manual provider that listens: the engine starts it, and starts it again whenever it ends.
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
    for await (const line of createInterface(await connect(config))) {
      if (line) await emit([{ key: crypto.randomUUID(), title: line, source: config.host }]);
    }
  },
});
