import { expect, test } from "vitest";
import { readTerm, withPrefixWildcard, writeTerm } from "@/ui/search/query-terms";
import { parseQuery } from "../../src/server/query/parse";

test.each([
  ["", "boat", "tag:boat"],
  ["ferry TAG:old night", "boat", "ferry tag:boat night"],
  ["ferry", "night train", 'ferry tag:"night train"'],
  ['ferry tag:"night train"', "", "ferry"],
  ["ferry OR tag:old", "boat", "(ferry OR tag:old) tag:boat"],
  ["ferry OR tram", "", "ferry OR tram"],
  ['-tag:old "a tag:b OR c"', "boat", '-tag:old "a tag:b OR c" tag:boat'],
])("a filter turns %j with the tag %j into %j", (query, tag, expected) => {
  expect(writeTerm(query, "tag", tag)).toBe(expected);
  expect(readTerm(expected, "tag")).toBe(tag);
  expect(() => parseQuery(expected)).not.toThrow();
});

test.each([
  ["night fer", "night fer*"],
  ["f", undefined],
  ["-advert", undefined],
  ["tag:boat", undefined],
  ["ferry AND", undefined],
])("the prefix search for %j is %j", (query, expected) => {
  expect(withPrefixWildcard(query)).toBe(expected);
});
