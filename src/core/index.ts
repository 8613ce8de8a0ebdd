// The public plugin API: `information-aggregator/core`.
export { z } from "zod";
export { readDate } from "./date";
export { type DisplayContext, type DisplayDefinition, type DisplayPlugin, defineDisplay } from "./display";
export { PermanentError, RetryLater } from "./errors";
export type { Attachment, Item, Json, JsonObject, NewItem } from "./item";
export type { Panel, PanelContext, PanelHandlers } from "./panel";
export type { FetchResponse, Log } from "./plugin";
export {
  defineProvider,
  type ProviderContext,
  type ProviderDefinition,
  type ProviderPlugin,
  type SourceDetails,
} from "./provider";
export { responseError, retryAfterSeconds } from "./response";
export type { Part, Progress, Run, RunStatus } from "./run";
export { type FieldHints, secret, webAddress } from "./settings";
export { type Alert, alertsFor, headline, summarise } from "./summary";
