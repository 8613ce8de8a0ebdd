// This file is only the manifest. The app draws the panel itself, with the code in `src/ui/panels`.
import { defineDisplay, z } from "information-aggregator/core";
import { dataFieldSetting } from "../shared/common-settings";

export default defineDisplay({
  id: "ticker",
  name: "Ticker",
  version: "1.0.0",
  description: "The latest value of each series, with its change and a sparkline.",
  panel: true,
  config: z.object({
    field: dataFieldSetting,
  }),
});
