// Every read that the rest of the server can ask of the store.
export * from "./backups";
export * from "./displays";
export * from "./events";
export { items } from "./find-items";
export * from "./gauges";
export * from "./icons";
export * from "./items";
export { callerIds, login, logins } from "./logins";
export * from "./providers";
export { holdings, oldestKept } from "./retention";
export { run, runLog, runs } from "./runs";
export * from "./search";
export * from "./series";
export * from "./sync";
export * from "./system";
export * from "./times";
export { token, tokens } from "./tokens";
export { unreadCounts, unreadItems } from "./unread";
