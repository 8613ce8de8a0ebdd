// This plugin has no code. The app stores its own notices in the provider that is made from it.
import { defineProvider } from "information-aggregator/core";

export default defineProvider({
  id: "system",
  name: "System",
  version: "1.0.0",
  description: "The app's own notices, such as that a provider has started failing. Map it to a display to see them.",
  mode: "manual",
});
