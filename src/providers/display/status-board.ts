// This file is only the manifest. The app draws the panel itself, with the code in `src/ui/panels`.
import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "status-board",
  name: "Status board",
  version: "1.0.0",
  description: "Whether each mapped provider is fetching, active or failing, with its progress.",
  panel: true,
});
