const { FUZZ_SEED, FUZZ_SECONDS } = process.env;

/** Returns options for `fc.assert`. The seed is fixed, except that `npm run fuzz` tries new cases for a set time. */
export function seeded(numRuns = 100) {
  if (!FUZZ_SEED) return { seed: 1, numRuns };
  return {
    seed: Number(FUZZ_SEED),
    numRuns: Number.POSITIVE_INFINITY,
    interruptAfterTimeLimit: Number(FUZZ_SECONDS) * 1000,
  };
}
