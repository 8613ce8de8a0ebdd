const { FUZZ_SEED, FUZZ_SECONDS } = process.env;

/** Options for `fc.assert`: always the same cases, or under `npm run fuzz` new ones until its time is up. */
export function seeded(numRuns = 100) {
  if (!FUZZ_SEED) return { seed: 1, numRuns };
  return {
    seed: Number(FUZZ_SEED),
    numRuns: Number.POSITIVE_INFINITY,
    interruptAfterTimeLimit: Number(FUZZ_SECONDS) * 1000,
  };
}
