// Everything that the UI imports from the server. These are all types, so no server code reaches the browser.
export type { Item, JsonObject, NewItem, Part, Run } from "@/core";
export type { Place, Timing } from "../model/display-settings";
export type * from "../model/manifest";
export type { Retention } from "../model/preferences";
export type { Scope } from "../model/scope";
export type * from "../model/views";
export type { AppRouter } from "./router";
