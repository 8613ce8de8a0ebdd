import { defineProvider } from "information-aggregator/core";

export default defineProvider({
  id: "system",
  name: "System",
  version: "1.0.0",
  description: "The app's own notices, such as a provider that has begun to fail. Map it to be told.",
  mode: "manual",
});
