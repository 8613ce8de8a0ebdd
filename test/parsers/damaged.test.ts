import fc from "fast-check";
import { test } from "vitest";
import { seeded } from "../support/property";
import { PARSERS } from ".";
import { damaged } from "./damage";
import { unmarked } from "./parser";

test.each(Object.entries(PARSERS))(
  "%s: any input is parsed correctly, or rejected with a clear message",
  async (_, parser) => {
    const { samples, read, refuses, check } = parser;
    for (const sample of samples.map(unmarked)) check(await read(sample), sample);

    const property = fc.asyncProperty(damaged(parser), async (text) => {
      let result;
      try {
        result = await read(text);
      } catch (error) {
        if (refuses?.(error)) return;
        throw error;
      }
      check(result, text);
    });
    await fc.assert(property, seeded(150));
  },
);
