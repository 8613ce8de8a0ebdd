import { expect, it } from "vitest";
import { freshSeconds } from "@/providers/collect/feed/download";

const NOON = "Sat, 31 Jan 2026 12:00:00 GMT";
const ONE = "Sat, 31 Jan 2026 13:00:00 GMT";

it.each<[Record<string, string>, number]>([
  [{}, 0],
  [{ "cache-control": "public, max-age=7200" }, 7200],
  [{ "cache-control": "max-age=7200", age: "200" }, 7000],
  [{ "cache-control": "s-maxage=7200" }, 0],
  [{ "cache-control": "max-age=7200, no-cache" }, 0],
  [{ "cache-control": "max-age=0", expires: ONE }, 0],
  [{ expires: ONE }, 3600],
  [{ expires: ONE, date: "Sat, 31 Jan 2026 11:00:00 GMT" }, 7200],
  [{ expires: "-1" }, 0],
  [{ expires: "soon" }, 0],
])("a response with %j stays fresh for %i s", (headers, seconds) => {
  expect(freshSeconds(new Headers(headers), Date.parse(NOON))).toBe(seconds);
});
