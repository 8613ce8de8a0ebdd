import { defineProvider } from "information-aggregator/core";

export default defineProvider({
  id: "bell",
  name: "Door bell",
  version: "1.0.0",
  description: "Rings when its address is called.",
  mode: "manual",
  receive: () => [{ title: "Someone is at the door" }],
});
