// This plugin has no code. The app stores what is typed, imported or posted to a provider that is made from it.
import { defineProvider, z } from "information-aggregator/core";

export default defineProvider({
  id: "manual",
  name: "Notes",
  version: "1.0.0",
  description: "Holds what you type into the entry form, what you import, and what scripts and ntfy clients send.",
  mode: "manual",
  config: z.object({
    topic: z
      .string()
      .regex(/^[-_A-Za-z0-9]{0,64}$/, "can be up to 64 letters, digits, hyphens and underscores")
      .optional()
      .meta({
        title: "ntfy topic",
        description: "Any ntfy client can send to this topic. As its server, enter this app's URL followed by /ntfy.",
      }),
  }),
});
