import { setTimeout as sleep } from "node:timers/promises";
import { defineProvider } from "information-aggregator/core";

const FOLDERS = ["documents", "photos", "music", "mail"];
const STEP_MS = 500;

export default defineProvider({
  id: "sample-job",
  name: "Sample job",
  version: "1.0.0",
  description: "Pretends to make a backup, for the demo. It reads and writes nothing.",
  mode: "background",
  schedule: "1m",
  reportsProgress: true,
  async collect({ status, signal }) {
    for (let percent = 0; percent < 100; percent++) {
      const folder = FOLDERS[Math.floor((percent * FOLDERS.length) / 100)];
      status({ percent, message: `Copying ${folder}` });
      await sleep(STEP_MS, undefined, { signal });
    }
    return [{ key: crypto.randomUUID(), title: "Backup finished", text: "This is a sample.", tags: ["sample"] }];
  },
});
