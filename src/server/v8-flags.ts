/**
 * Makes V8 wait longer before it optimises a function. Without these flags, Node 20 (V8 11) spends a tenth of a feed
 * refresh optimising code that does not run often enough to repay it. Later versions have a cheaper compiler for such
 * code, and do not accept the first flag.
 */
export const DELAY_OPTIMISATION_FLAGS = process.versions.v8.startsWith("11.")
  ? ["--interrupt-budget=600000", "--max-inlined-bytecode-size-cumulative=300"]
  : [];

/**
 * Stops V8 from optimising WebAssembly. Ours, such as Prisma's query compiler, seldom runs, and optimising it would
 * take seconds and 50 MB.
 */
export const NO_WASM_OPTIMISATION_FLAGS = ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"];
