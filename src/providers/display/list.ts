import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "list",
  name: "List",
  version: "1.0.0",
  description: "A live list of items on the dashboard, newest first.",
  panel: true,
});
