import type { Part, Run } from "@/server/api/types";
import { isUnfinished } from "./health";

/** A run that was cut short leaves parts that say they are fetching, when nothing is. */
export function partsOf(run: Run | null): Part[] {
  return (run?.parts ?? []).filter((part) => part.state !== "fetching" || isUnfinished(run));
}
