import type { Json } from "@/core";
import { isExact } from "../items/numbers";

/** The offset just after the string that opens at `start`, or -1 if it is not closed on its line. */
export function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length && text[at] !== "\n"; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"') return at + 1;
  }
  return -1;
}

/** Puts quotes around the numbers that `JSON.parse` would round, such as a post's 19-digit id. */
function withExactNumbers(json: string, isKept = isExact): string {
  if (!/[\d.]{16}|\de[+-]?\d{3}/i.test(json)) return json;
  const token = /"|-?\d[\d.e+-]*/gi;
  let [result, copied] = ["", 0];
  for (let found = token.exec(json); found; found = token.exec(json)) {
    if (found[0] === '"') {
      const end = endOfString(json, found.index);
      if (end < 0) break;
      token.lastIndex = end;
    } else if (!isKept(found[0])) {
      result += `${json.slice(copied, found.index)}"${found[0]}"`;
      copied = token.lastIndex;
    }
  }
  return result + json.slice(copied);
}

export function parseExactJson(json: string): Json {
  return JSON.parse(withExactNumbers(json));
}

/** An export spells each number as JavaScript does, so one that is spelled so stays a number, however large. */
export function parseExportedJson(json: string): Json {
  return JSON.parse(withExactNumbers(json, (number) => isExact(number) || String(Number(number)) === number));
}
