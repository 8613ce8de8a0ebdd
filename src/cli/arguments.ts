// Readers of flags' values, for commander.
import { InvalidArgumentError } from "commander";
import type { JsonObject } from "@/core";
import { isObject } from "@/server/model/json";

export function jsonObject(text: string): JsonObject {
  try {
    const value: unknown = JSON.parse(text);
    if (isObject(value)) return value;
  } catch {
    // Told below, with an example.
  }
  throw new InvalidArgumentError(`It must be a JSON object, such as '{"sides": 20}'.`);
}

export function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 1 up.");
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function assignment(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, key, value = ""] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key) return [...earlier, [key, value]];
  throw new InvalidArgumentError("It must be a name and a value, such as url=https://example.com/feed.");
}
