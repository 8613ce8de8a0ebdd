import fc from "fast-check";
import { expect, test } from "vitest";
import { mergeChanges } from "@/server/model/merge";
import { seeded } from "../support/property";

test.each([
  ["changes of different keys are both kept", { a: 1, b: 1 }, { a: 2, b: 1 }, { a: 1, b: 3 }, { a: 2, b: 3 }],
  ["a key that either writer deleted stays deleted", { a: 1, b: 1, c: 1 }, { b: 1, c: 1 }, { a: 1, c: 1 }, { c: 1 }],
  ["nested objects are merged", { n: { a: 1, b: 1 } }, { n: { b: 1 } }, { n: { a: 1, b: 2 } }, { n: { b: 2 } }],
  ["an object that both created is merged", {}, { n: { a: 1 } }, { n: { b: 2 } }, { n: { a: 1, b: 2 } }],
  ["what both appended to a list is kept", { l: [1] }, { l: [1, 2] }, { l: [1, 3] }, { l: [1, 3, 2] }],
  ["one may take from a list while the other appends", { l: [1, 2] }, { l: [2] }, { l: [1, 2, 3] }, { l: [2, 3] }],
  ["null is a value, not a deletion", { a: 1 }, { a: null }, { a: 1, b: null }, { a: null, b: null }],
  ["the same change by both is no conflict", { a: 1 }, { a: 2 }, { a: 2 }, { a: 2 }],
])("%s", (_, base, ours, theirs, value) => {
  expect(mergeChanges({ base, ours, theirs }, "ours")).toEqual({ value, conflicts: [] });
});

test("a value that both changed goes to the winner, and is named", () => {
  const versions = {
    base: { n: { a: 1 }, list: [1, 2], gone: 1 },
    ours: { n: { a: 2 }, list: [2] },
    theirs: { n: { a: 3 }, list: [1], gone: 2 },
  };
  const conflicts = ["n.a", "list", "gone"];
  expect(mergeChanges(versions, "ours")).toEqual({ value: versions.ours, conflicts });
  expect(mergeChanges(versions, "theirs")).toEqual({ value: versions.theirs, conflicts });
});

test("keys that every object inherits are merged like any other", () => {
  const ours = JSON.parse('{"__proto__":{"a":1}}');
  const { value } = mergeChanges({ base: {}, ours, theirs: { constructor: 2 } }, "ours");
  expect(JSON.stringify(value)).toBe('{"constructor":2,"__proto__":{"a":1}}');
});

test("if only one writer changed anything, the result is that writer's", () => {
  const object = fc
    .dictionary(fc.constantFrom("a", "b", "c"), fc.jsonValue())
    .map((v) => JSON.parse(JSON.stringify(v)));
  fc.assert(
    fc.property(object, object, (base, changed) => {
      expect(mergeChanges({ base, ours: changed, theirs: base }, "theirs")).toEqual({ value: changed, conflicts: [] });
      expect(mergeChanges({ base, ours: base, theirs: changed }, "ours")).toEqual({ value: changed, conflicts: [] });
    }),
    seeded(),
  );
});
