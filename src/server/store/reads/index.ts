// Every read that the rest of the server can ask of the store.
export * from "./displays";
export * from "./events";
export { items } from "./find-items";
export * from "./items";
export * from "./providers";
export { run, runLog, runs } from "./runs";
export * from "./series";
export * from "./system";
