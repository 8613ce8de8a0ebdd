// The public plugin API, which plugins import as `information-aggregator/core`.
export { z } from "zod";
export { type Alert, alertsFor, headline, summarise } from "./alerts";
export { readDate } from "./date";
export {
  type DisplayContext,
  type DisplayDefinition,
  type DisplayPlugin,
  defineDisplay,
  type Panel,
  type PanelContext,
  type PanelHandlers,
} from "./display";
export { PermanentError, RetryLater, responseError, retryAfterSeconds } from "./errors";
export type { Attachment, Item, Json, JsonObject, NewItem } from "./item";
export { type FetchResponse, type FieldHints, type Log, secret, webAddress } from "./plugin";
export {
  defineProvider,
  type Part,
  type Progress,
  type ProviderContext,
  type ProviderDefinition,
  type ProviderPlugin,
  type Run,
  type RunStatus,
  type SourceDetails,
} from "./provider";
