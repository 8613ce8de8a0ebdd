import { LIMITS } from "../model/limits";
import type { Skipped, SkippedLine } from "../model/views";

/** Records a skipped row in an import's report. Every row is counted, but only the first ones are listed. */
export function noteSkipped(report: Skipped, problem: SkippedLine): void {
  if (report.skipped < LIMITS.problemsListed) report.problems.push(problem);
  report.skipped++;
}
