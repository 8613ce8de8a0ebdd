// This file is only the manifest. The app draws the panel itself, with the code in `src/ui/panels`.
import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "cards",
  name: "Cards",
  version: "1.0.0",
  description: "Items as cards with their pictures, on the dashboard.",
  panel: true,
});
