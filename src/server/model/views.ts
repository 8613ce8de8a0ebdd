// What the API shows of each thing. Dates are ISO 8601 in UTC, and secrets are masked.
import type { Item, JsonObject, Run } from "@/core";
import type { Manifest } from "./manifest";

export type Page<Result> = { results: Result[]; next: string | null };

type Unreadable = { kind?: undefined; id: string; name: string };

/** A plugin that never loaded has no `kind`, and its file's name as `id` and `name`. */
export type Plugin = (Manifest | Unreadable) & {
  builtIn: boolean;
  registered: boolean;
  /** Its name in the plugins folder. */
  file?: string;
  /** Why it cannot run: it does not load, or its file is gone. */
  error?: string;
  /** Set when its code differs from what was registered. The new code runs; registering again clears the mark. */
  changed?: { registeredVersion: string };
};

/** `unavailable` means that its plugin is unregistered, broken or missing; `waiting`, that it has yet to run. */
export type Health = "waiting" | "fetching" | "active" | "failing" | "paused" | "unavailable";

export type Provider = {
  id: number;
  plugin: string;
  name: string;
  config: JsonObject;
  folderId: number | null;
  schedule: string | null;
  timezone: string | null;
  timeoutSeconds: number;
  paused: boolean;
  health: Health;
  nextRunAt: string | null;
  lastRunAt: string | null;
  lastSuccessAt: string | null;
  /** Why it is failing or unavailable. */
  lastError: string | null;
  /** Failed runs in a row. */
  failures: number;
  /** Its queued or running run, else its last one. */
  run: Run | null;
  siteUrl: string | null;
  /** The secret address of a plugin with `receive`. */
  receiveUrl: string | null;
  /** The engine's own `system` provider, which takes no entries and cannot be deleted. */
  system: boolean;
  createdAt: string;
};

export type Folder = { id: number; name: string };

export type Display = {
  id: number;
  plugin: string;
  name: string;
  config: JsonObject;
  /** It is drawn on a dashboard. */
  panel: boolean;
  /** Items that are owed to it. */
  backlog: number;
  /** Items of batches that could never succeed, kept until the owner retries or discards them. */
  setAside: number;
  lastError: string | null;
  nextAttemptAt: string | null;
  createdAt: string;
};

/** With neither `providerId` nor `folderId`, it maps everything. */
export type Mapping = {
  id: number;
  displayId: number;
  providerId: number | null;
  folderId: number | null;
  filter: string | null;
};

export type LogLine = { at: string; level: "debug" | "info" | "warn" | "error"; message: string };

export type Status = {
  items: number;
  providers: number;
  runs: { queued: number; running: number };
  deliveries: { pending: number };
};

/** What a plugin would collect with some settings. `config` is what it would change in them. */
export type Preview = { name?: string; config?: JsonObject; total: number; items: PreviewItem[] };
export type PreviewItem = Pick<Item, "title" | "excerpt" | "url" | "author" | "publishedAt" | "data" | "series">;

export type Topic = "plugins" | "providers" | "folders" | "displays" | "mappings";

/** The data of each server-sent event, by its name. */
export type LiveEvents = {
  /** The first event of a stream. Its id is the cursor that the stream starts from. */
  ready: Record<string, never>;
  item: Item & { displayIds: number[] };
  update: Item & { displayIds: number[] };
  remove: { ids: number[] };
  status: Run & { displayIds: number[] };
  /** These lists were edited: fetch them again. It is not replayed. */
  changed: { topics: Topic[] };
  /** Every 20 s, so that a proxy keeps the stream open and a client can tell that it is. */
  heartbeat: Record<string, never>;
  reset: Record<string, never>;
};
