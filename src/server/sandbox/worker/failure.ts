import { basename } from "node:path";
import { inspect } from "node:util";
import { LIMITS } from "../../model/limits";
import type { Failure } from "../protocol";

/** Text that fits a message to the supervisor, and any database. */
export function clip(text: string, length: number = LIMITS.logLineLength): string {
  return (text.length > length ? `${text.slice(0, length - 1)}…` : text).replaceAll("\0", "").toWellFormed();
}

function stackOf(error: unknown): string {
  try {
    return error instanceof Error ? String(error.stack) : "";
  } catch {
    return "";
  }
}

/** The frames of a stack that lie in the plugin's own source. */
export function ownFrames(error: unknown): string[] {
  return [...stackOf(error).matchAll(/^\s+at (?:.* \()?(.+:\d+):\d+\)?$/gm)]
    .map(([, place = ""]) => place)
    .filter((place) => !/^node:|[\\/]dist[\\/](sandbox|plugins)[\\/]/.test(place))
    .map((place) => basename(place))
    .slice(0, 5);
}

function describeError(error: Error): string {
  if ("code" in error && error.code === "ERR_ACCESS_DENIED") {
    return "The plugin tried to use a file, a process or a native addon, which its worker may not. Keep what it needs in its state or its settings.";
  }
  const isMistake = [TypeError, ReferenceError, RangeError, SyntaxError].some((kind) => error instanceof kind);
  if (!isMistake) return String(error.message) || `The plugin threw ${error.name}, with no message.`;
  const [place] = ownFrames(error);
  return `${error.name}: ${error.message}${place ? ` (${place})` : ""}`;
}

/** A plugin can throw anything, even something that throws when it is looked at. */
export function failureOf(thrown: unknown): Failure {
  try {
    if (!(thrown instanceof Error)) return { message: clip(`The plugin threw ${inspect(thrown, { depth: 1 })}`) };
    // By name, since a plugin may bundle its own copy of these classes.
    const seconds = thrown.name === "RetryLater" && "seconds" in thrown ? Number(thrown.seconds) : Number.NaN;
    return {
      message: clip(describeError(thrown)),
      retryAfterSeconds: Number.isFinite(seconds) ? Math.max(0, seconds) : undefined,
      permanent: thrown.name === "PermanentError",
    };
  } catch {
    return { message: "The plugin threw something that cannot be shown." };
  }
}
