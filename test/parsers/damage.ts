import fc from "fast-check";
import { PLACE } from "./parser";

/** Generates corrupted samples: pieces are inserted at the marked places, and then parts are deleted or overwritten. */
export function damaged({ samples, pieces }) {
  const piece = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...pieces) },
    { weight: 1, arbitrary: fc.string({ unit: "binary", maxLength: 3 }) },
  );
  const debris = fc.array(piece, { maxLength: 6 }).map((some) => some.join(""));
  const anywhere = fc.noBias(fc.nat(9999));
  const insertions = fc.array(fc.tuple(anywhere, debris), { maxLength: 3 });
  const cuts = fc.array(fc.tuple(anywhere, fc.constantFrom(0, 1, 2, 10, 9999), debris), { maxLength: 2 });

  return fc.tuple(fc.constantFrom(...samples), insertions, cuts).map(([sample, inserted, cut]) => {
    const parts = sample.split(PLACE);
    for (const [place, put] of inserted) parts[place % parts.length] += put;
    return cut.reduce((text, [place, length, put]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + put + text.slice(at + length);
    }, parts.join(""));
  });
}
