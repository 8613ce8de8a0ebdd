// This file is only the manifest. The app draws the panel itself, with the code in `src/ui/panels`.
import { defineDisplay } from "information-aggregator/core";

export default defineDisplay({
  id: "list",
  name: "List",
  version: "1.0.0",
  description: "A live list of items on the dashboard, newest first.",
  panel: true,
});
