// Turns whatever a plugin throws into a message that helps the plugin's author.
import { basename } from "node:path";
import { inspect } from "node:util";
import { LIMITS } from "../../model/limits";
import type { Failure } from "../protocol";

/** Captures the file and line number from each line of a stack trace. */
const STACK_FRAME = /^\s+at (?:.* \()?(.+:\d+):\d+\)?$/gm;
/** Matches locations in Node, in the worker's own code and in the built-in plugins. */
const INTERNAL_LOCATION = /^node:|[\\/]dist[\\/](sandbox|plugins)[\\/]/;
/** These errors usually mean a bug in the plugin, so their messages include the type and the location. */
const PROGRAMMING_ERRORS = [TypeError, ReferenceError, RangeError, SyntaxError];

/** Truncates text, and makes it safe for any database: it drops NUL characters, and replaces unpaired surrogates. */
export function toSafeText(text: string, maxLength: number = LIMITS.logLineLength): string {
  const truncated = text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
  return truncated.replaceAll("\0", "").toWellFormed();
}

function stackOf(error: unknown): string {
  try {
    return error instanceof Error ? String(error.stack) : "";
  } catch {
    return "";
  }
}

/** Returns the first few stack frames that are in a third-party plugin's own source, each as `file:line`. */
export function pluginStackFrames(error: unknown): string[] {
  return [...stackOf(error).matchAll(STACK_FRAME)]
    .map(([, location = ""]) => location)
    .filter((location) => !INTERNAL_LOCATION.test(location))
    .map((location) => basename(location))
    .slice(0, 5);
}

function describeError(error: Error): string {
  if ("code" in error && error.code === "ERR_ACCESS_DENIED") {
    return "The plugin tried to use a file, a process or a native addon, which plugins are not allowed to do. Keep what it needs in its state or its settings.";
  }
  const isProgrammingError = PROGRAMMING_ERRORS.some((type) => error instanceof type);
  if (!isProgrammingError) return String(error.message) || `The plugin threw ${error.name}, with no message.`;
  const [location] = pluginStackFrames(error);
  const message = `${error.name}: ${error.message}`;
  return location ? `${message} (${location})` : message;
}

/** Converts a thrown value to a `Failure`. A plugin can throw anything, even an object whose getters throw. */
export function toFailure(thrown: unknown): Failure {
  try {
    if (!(thrown instanceof Error)) return { message: toSafeText(`The plugin threw ${inspect(thrown, { depth: 1 })}`) };
    // Errors are recognised by name and not with `instanceof`, because a plugin may bundle its own copy of the classes.
    const seconds = thrown.name === "RetryLater" && "seconds" in thrown ? Number(thrown.seconds) : Number.NaN;
    return {
      message: toSafeText(describeError(thrown)),
      retryAfterSeconds: Number.isFinite(seconds) ? Math.max(0, seconds) : undefined,
      permanent: thrown.name === "PermanentError",
    };
  } catch {
    return { message: "The plugin threw something that cannot be shown." };
  }
}
