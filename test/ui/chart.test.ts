import { expect, test } from "vitest";
import { headingOf } from "@/ui/panels/chart-lines";

test.each([
  ["temperature", "Temperature"],
  ["wind.speed", "Wind speed"],
  ["changePercent", "Change percent"],
  ["value", undefined],
])("a chart of the field %s is headed %s", (field, heading) => {
  expect(headingOf(field)).toBe(heading);
});
