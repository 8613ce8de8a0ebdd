// This file is only the manifest. The app draws the panel itself, with the code in `src/ui/panels`.
import { defineDisplay, z } from "information-aggregator/core";
import { dataFieldSetting } from "../shared/common-settings";

export default defineDisplay({
  id: "chart",
  name: "Chart",
  version: "1.0.0",
  description: "A number from the items' data over time, with a line for each series or provider.",
  panel: true,
  config: z.object({
    field: dataFieldSetting,
    period: z
      .enum(["hour", "day", "week", "month", "year"])
      .default("week")
      .meta({
        title: "Period",
        labels: { hour: "Last hour", day: "Last day", week: "Last week", month: "Last month", year: "Last year" },
      }),
  }),
});
