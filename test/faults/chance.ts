import { hash } from "node:crypto";

export const SEED = process.env.FAULT_SEED ?? "0";

/**
 * Returns a seeded generator of whole numbers from `min` to `max`. Each name has its own sequence, so the numbers that
 * one caller gets do not depend on how often another caller has drawn.
 */
export function chance(name) {
  let drawn = 0;
  return (min, max) => min + (hash("sha256", `${SEED} ${name} ${drawn++}`, "buffer").readUInt32BE() % (max - min + 1));
}
