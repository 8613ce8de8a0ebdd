// Parsers for the values of flags and arguments. Commander calls them, and passes a repeated flag's earlier result as
// the second argument.
import { InvalidArgumentError } from "commander";
import type { JsonObject } from "@/core";
import { isObject } from "@/server/model/json";

export function parseJsonObject(text: string): JsonObject {
  try {
    const value: unknown = JSON.parse(text);
    if (isObject(value)) return value;
  } catch {
    // Invalid JSON gets the same message as JSON that is not an object.
  }
  throw new InvalidArgumentError(`It must be a JSON object, such as '{"sides": 20}'.`);
}

export function parsePositiveInteger(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of at least 1.");
}

/** Collects the values of a repeatable flag in a list. */
export function collectValues(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Collects the values of a repeatable `name=value` flag in a list of pairs. */
export function collectAssignments(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, name, value = ""] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name) return [...earlier, [name, value]];
  throw new InvalidArgumentError("It must be a name and a value, such as url=https://example.com/feed.");
}
