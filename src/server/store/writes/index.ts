// Every write that the rest of the server can ask of the store. Each is all or nothing.

export * from "./backups";
export * from "./dashboards";
export * from "./deliveries";
export * from "./displays";
export * from "./folders";
export * from "./imports";
export * from "./items";
export * from "./logins";
export * from "./mappings";
export * from "./marks";
export { claimDisplay, releaseDisplay, releaseOrphanedWork, releaseOwnWork } from "./nodes";
export * from "./plugins";
export * from "./providers";
export * from "./queue";
export { purge, trimTombstones } from "./removal";
export * from "./runs";
export * from "./system";
export * from "./times";
export * from "./tokens";
export * from "./trash";
