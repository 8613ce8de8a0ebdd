import { type Logger, pino } from "pino";
import { inertJson } from "./content/escape";

export type { Logger };

/** One JSON object a line, so that collected text can never pose as a log line or steer a terminal. */
export function createLog(level: string): Logger {
  return pino({
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    hooks: { streamWrite: inertJson },
    formatters: { level: (label) => ({ level: label }) },
  });
}
