import { type DestinationStream, destination, type LogFn, type Logger, pino } from "pino";
import { terminalSafeJson } from "./content/escape";
import { messageOf } from "./model/errors";

export type { Logger };

/** The same error is logged at most once in this time. */
const REPEAT_INTERVAL_MS = 60_000;
const MAX_RECENT_ERRORS = 1000;
const MAX_UNWRITTEN_BYTES = 1024 * 1024;

/**
 * Returns a log destination that ignores write errors. Standard output may be a file on a disk that fills up, and that
 * must not crash the app. Lines are then buffered, up to a limit, until there is room again.
 */
export function outputTo(descriptor: number): DestinationStream {
  return destination({ dest: descriptor, sync: true, maxLength: MAX_UNWRITTEN_BYTES }).on("error", () => {});
}

/**
 * Returns a pino hook that logs each distinct error at most once a minute. Failed work is retried, so a single cause
 * would otherwise fill the log. The field `repeats` counts the occurrences that were left out since the previous line.
 */
function suppressRepeatedErrors(): (this: Logger, input: Parameters<LogFn>, write: LogFn) => void {
  const recentErrors = new Map<string, { writtenAt: number; repeats: number }>();
  return function (input, write): void {
    const [fields, message] = input as [{ err?: unknown } | undefined, string?, ...unknown[]];
    if (!fields?.err) {
      write.apply(this, input);
      return;
    }
    const key = `${message} ${messageOf(fields.err)}`;
    const last = recentErrors.get(key);
    if (last && performance.now() - last.writtenAt < REPEAT_INTERVAL_MS) {
      last.repeats++;
      return;
    }
    if (recentErrors.size >= MAX_RECENT_ERRORS) recentErrors.clear();
    recentErrors.set(key, { writtenAt: performance.now(), repeats: 0 });
    write.call(this, { ...fields, repeats: last?.repeats || undefined }, message);
  };
}

/** Returns a logger that writes one JSON object a line, so collected text cannot forge a line or control a terminal. */
export function createLog(level: string, output: DestinationStream = outputTo(1)): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      hooks: { logMethod: suppressRepeatedErrors(), streamWrite: terminalSafeJson },
      formatters: { level: (label) => ({ level: label }) },
    },
    output,
  );
}
