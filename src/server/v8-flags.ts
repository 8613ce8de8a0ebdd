/**
 * Node 20 would spend a tenth of a refresh optimising code that is only warm. Later versions have a cheaper compiler
 * for that, and lack the first flag.
 */
export const PATIENT_OPTIMISER = process.versions.v8.startsWith("11.")
  ? ["--interrupt-budget=600000", "--max-inlined-bytecode-size-cumulative=300"]
  : [];

/** For WebAssembly that runs seldom, such as Prisma's query compiler. Optimising that would take seconds and 50 MB. */
export const PLAIN_WASM = ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"];
