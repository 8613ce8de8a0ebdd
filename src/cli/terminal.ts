/** Collected text as one line that cannot steer a terminal. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ");
}

export function print(line: string): void {
  console.log(plain(line));
}

/** JSON escapes the low control characters by itself, but not the high ones. */
export function printJson(value: unknown): void {
  console.log(
    JSON.stringify(value).replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}
