import { expect, test } from "vitest";
import { timezoneProblem } from "@/server/engine/schedule/next-run";
import { allZones } from "@/ui/kit/time-zones";

test("zones are offered by their current names, and the server accepts each", () => {
  expect(allZones()).toEqual(expect.arrayContaining(["Asia/Kolkata", "Europe/Kyiv", "Europe/Paris"]));
  expect(allZones()).not.toContain("Asia/Calcutta");
  expect(allZones().flatMap((zone) => timezoneProblem(zone) ?? [])).toEqual([]);
});
