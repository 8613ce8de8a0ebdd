import { type DestinationStream, destination, type LogFn, type Logger, pino } from "pino";
import { inertJson } from "./content/escape";
import { messageOf } from "./model/errors";

export type { Logger };

const QUIET_MS = 60_000;
const MAX_ERRORS_KNOWN = 1000;
const MAX_UNWRITTEN_BYTES = 1024 * 1024;

/** Standard output may be a file on a disk that fills up. Lines then wait for room, up to a point, and end nothing. */
export function outputTo(descriptor: number): DestinationStream {
  return destination({ dest: descriptor, sync: true, maxLength: MAX_UNWRITTEN_BYTES }).on("error", () => {});
}

/** What fails is retried, so one cause would fill the log. An error is written once a minute, with its `repeats`. */
function withoutRepeats(): (this: Logger, input: Parameters<LogFn>, write: LogFn) => void {
  const known = new Map<string, { writtenAt: number; repeats: number }>();
  return function (input, write): void {
    const [fields, message] = input as [{ err?: unknown } | undefined, string?, ...unknown[]];
    if (!fields?.err) {
      write.apply(this, input);
      return;
    }
    const key = `${message} ${messageOf(fields.err)}`;
    const last = known.get(key);
    if (last && performance.now() - last.writtenAt < QUIET_MS) {
      last.repeats++;
      return;
    }
    if (known.size >= MAX_ERRORS_KNOWN) known.clear();
    known.set(key, { writtenAt: performance.now(), repeats: 0 });
    write.call(this, { ...fields, repeats: last?.repeats || undefined }, message);
  };
}

/** One JSON object a line, so that collected text can never pose as a log line or steer a terminal. */
export function createLog(level: string, output: DestinationStream = outputTo(1)): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      hooks: { logMethod: withoutRepeats(), streamWrite: inertJson },
      formatters: { level: (label) => ({ level: label }) },
    },
    output,
  );
}
