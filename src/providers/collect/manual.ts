import { defineProvider } from "information-aggregator/core";

export default defineProvider({
  id: "manual",
  name: "Notes",
  version: "1.0.0",
  description: "Holds what you type into the entry form, and what your scripts post.",
  mode: "manual",
});
