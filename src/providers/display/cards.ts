import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "cards",
  name: "Cards",
  version: "1.0.0",
  description: "Items as cards with their pictures, on the dashboard.",
  panel: true,
});
