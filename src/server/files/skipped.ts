import { LIMITS } from "../model/limits";
import type { Skipped, SkippedLine } from "../model/views";

export function noteSkipped(report: Skipped, problem: SkippedLine): void {
  if (report.skipped++ < LIMITS.problemsListed) report.problems.push(problem);
}
