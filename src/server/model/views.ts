// What the API shows of each thing. Dates are ISO 8601 in UTC, and secrets are masked.
import type { Item, Json, JsonObject, Run } from "@/core";
import type { BackupPolicy } from "./backups";
import type { Place } from "./layout";
import type { Manifest } from "./manifest";
import type { Retention } from "./retention";
import type { Scope } from "./scope";
import type { Timing } from "./timing";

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
  /** Where the app serves its site's icon, if it names one. The answer is empty if that cannot be had. */
  iconPath: string | null;
  /** Null follows the overall one, and `{}` keeps everything. */
  retention: Retention | null;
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
  dashboardId: number;
  /** Null until it has been placed. */
  place: Place | null;
  /** Items that are owed to it. */
  backlog: number;
  /** Items of batches that could never succeed, kept until the owner retries or discards them. */
  setAside: number;
  lastError: string | null;
  /** When its backlog goes next, if it is waiting out a failure. */
  nextAttemptAt: string | null;
  timing: Timing;
  /** Until when its backlog is held back by quiet hours, or for a digest. */
  heldUntil: string | null;
  /** Where it publishes, if it is a feed out. */
  feedUrls: { atom: string; json: string } | null;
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

/** A batch that was set aside. `titles` are those of its first items. */
export type DeadLetter = { id: number; size: number; error: string; createdAt: string; titles: string[] };

export type Preferences = {
  /** Quiet hours and digests follow it. */
  timezone: string;
  /** For each provider that has none of its own. */
  retention: Retention;
  /** Private hosts that plugins may reach, beside those in INFOAGG_ALLOW_HOSTS. */
  allowHosts: string[];
  /** Whether screens load the pictures that items name from their sites. */
  remotePictures: boolean;
  backups: BackupPolicy;
};

/** A file in the data folder's `backups/`. Only the `scheduled` ones are ever deleted automatically. */
export type Backup = { name: string; kind: "scheduled" | "manual" | "migration"; bytes: number; createdAt: string };

export type Token = {
  id: number;
  name: string;
  scope: Scope;
  providerId: number | null;
  createdAt: string;
  lastUsedAt: string | null;
};

export type Login = {
  id: number;
  userAgent: string | null;
  address: string | null;
  createdAt: string;
  lastSeenAt: string;
};

/** A deleted provider or item. `providerId` is that provider, or the item's. */
export type TrashEntry = {
  id: number;
  kind: "provider" | "item";
  name: string;
  items: number;
  providerId: number;
  deletedAt: string;
};

/** `warnings` name what could not come back as it was. */
export type Restored = TrashEntry & { warnings?: string[] };

export type Dashboard = { id: number; name: string };

/** In a display's list, a story that came from several providers has all its copies as `sources`, itself first. */
export type ListedItem = Item & { sources?: Pick<Item, "id" | "providerId" | "provider">[] };

/** Plain text, and the stretches of it that match, as UTF-16 offsets. */
export type Highlighted = { text: string; ranges: [start: number, end: number][] };
export type Found = { item: ListedItem; title?: Highlighted; author?: Highlighted; snippet?: Highlighted };

/** By id. A display with a filter is counted up to 1,000. Each copy of a story counts. */
export type UnreadCounts = { total: number; providers: Record<number, number>; displays: Record<number, number> };

export type SqlDialect = "SQLite" | "PostgreSQL";

export type SqlResult = { columns: string[]; rows: (string | number | null)[][]; truncated: boolean };

/** A series' latest item, and its last measurements, the oldest first. */
export type TickerEntry = { series: string; latest: Item; points: { id: number; date: string; data?: Json }[] };

export type ChartPoint = { id: number; date: string; value: number };
export type ChartLine = { providerId: number; series: string | null; name: string; points: ChartPoint[] };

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

/** What settles a file that could be read in more than one way. */
export type ImportOptions = {
  encoding?: string;
  separator?: string;
  headerLine?: number;
  dateColumn?: string;
  dateOrder?: "dmy" | "mdy" | "ymd";
  decimal?: "point" | "comma";
  timezone?: string;
};

export type SkippedLine = { line: number; cause: string };

/** `problems` names the first of the `skipped`. */
export type Skipped = { skipped: number; problems: SkippedLine[] };

/** How a file was read. A column's `target` is an item's field, or `data.NAME`. `notes` tell what was assumed. */
export type FileReading = Skipped & {
  format: "csv" | "json" | "jsonl";
  encoding: string;
  separator?: string;
  /** The file is the app's own export of items, so marks and times come back too. */
  isExport: boolean;
  columns: { name: string; target: string }[];
  /** The rows that give an item. */
  total: number;
  notes: string[];
};

export type ImportPreview = FileReading & { items: PreviewItem[] };
/** `stored` counts the new items, and `updated` those that were there and got other content or a mark. */
export type ImportReport = FileReading & { stored: number; updated: number; runId: number };

/** `existing` feeds were followed already. */
export type OpmlReport = Skipped & { created: number; existing: number };

export type Topic = (typeof TOPICS)[number];
export const TOPICS = [
  "plugins",
  "providers",
  "folders",
  "displays",
  "mappings",
  "dashboards",
  "preferences",
  "tokens",
  "logins",
  "trash",
  "backups",
] as const;

/** The data of each server-sent event, by its name. */
export type LiveEvents = {
  /** The first event of a stream. Its id is the cursor that the stream starts from. */
  ready: Record<string, never>;
  item: Item & { displayIds: number[] };
  update: Item & { displayIds: number[] };
  /** These items have changed, and the filters of these displays do not match them. A display that shows one drops it. */
  leave: { ids: number[]; displayIds: number[] };
  remove: { ids: number[] };
  /** Several items got one mark at once. */
  marked: { ids: number[]; read?: boolean; starred?: boolean };
  status: Run & { displayIds: number[] };
  /** These lists were edited: fetch them again. It is not replayed. */
  changed: { topics: Topic[] };
  /** An alert for a toasts display. `id` is the same if it is sent again. It is not replayed. */
  toast: { id: string; displayId: number; title: string; body: string; itemId?: number };
  /** Every 20 s, so that a proxy keeps the stream open and a client can tell that it is. */
  heartbeat: Record<string, never>;
  reset: Record<string, never>;
};
