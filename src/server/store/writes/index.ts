// The write operations. The rest of the server calls each function that is exported here as `store.write.name(input)`.
// An operation runs on the writer thread, gets a `Transaction` as its first argument, and is atomic.

export {
  createLogin,
  createToken,
  endLogin,
  endLogins,
  replacePassword,
  revokeToken,
  touchLogin,
  touchToken,
} from "./credentials";
export * from "./deliveries";
export * from "./displays";
export * from "./imports";
export * from "./items";
export * from "./mappings";
export * from "./marks";
export { claimDisplay, releaseDisplay, releaseOrphanedWork, releaseOwnWork } from "./nodes";
export * from "./plugins";
export * from "./providers";
export {
  cancelRuns,
  claimRun,
  claimRuns,
  type PlannedRun,
  queueDueRuns,
  queueRuns,
  requestRun,
  rescheduleAfterClockChange,
  type StartedRun,
  startReceiving,
} from "./queue";
export type { BatchResult, Remark } from "./reimport";
export { pruneHistory, purgeItems, trimTombstones } from "./retention";
export * from "./runs";
export * from "./settings";
export * from "./trash";
