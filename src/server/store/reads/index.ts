// The read operations. The rest of the server calls each function that is exported here as `store.read.name(input)`.
// An operation runs on a reader thread, and gets a `Db` as its first argument. All its queries see one snapshot.

export { credentialIds, login, logins, token, tokens } from "./credentials";
export * from "./displays";
export * from "./events";
export { idsWithGeneratedKeys, item, itemsById, knownKeys } from "./items";
export * from "./providers";
export * from "./retention";
export { run, runLog, runs } from "./runs";
export * from "./search";
export * from "./series";
export * from "./sync";
export * from "./system";
export { providerContents, trash, unfinishedTrash } from "./trash";
export * from "./unread";
