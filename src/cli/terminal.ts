import { inertJson } from "@/server/content/escape";

/** Collected text as one line that cannot steer a terminal. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ");
}

export function print(line: string): void {
  console.log(plain(line));
}

export function printJson(value: unknown): void {
  console.log(inertJson(JSON.stringify(value)));
}
