import { hash } from "node:crypto";

export const SEED = process.env.FAULT_SEED ?? "0";

/** Whole numbers from `min` to `max`. Each name has a row of its own, so one user's pace never shifts another's draws. */
export function chance(name) {
  let drawn = 0;
  return (min, max) => min + (hash("sha256", `${SEED} ${name} ${drawn++}`, "buffer").readUInt32BE() % (max - min + 1));
}
