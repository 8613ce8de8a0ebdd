// The messages between the server and a worker process. A message's `id` is that of the attempt that it belongs to.
// Plugin code runs in the worker, so everything that a worker sends is validated against a schema.
import { z } from "zod";
import type { Item, JsonObject, Run } from "@/core";
import { collectedBatchSchema } from "../model/collected-batch";
import type { FieldErrors } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { NetworkPolicy } from "../net/policy";

export const HEARTBEAT_MS = 500;

/** An HTTP request as plain data, which can be sent to another process. */
export type PlainRequest = { url: string; method: string; headers: [string, string][]; body?: Uint8Array };

/** An HTTP response as plain data, which can be sent to another process. */
export type PlainResponse = { status: number; headers: [string, string][]; body: Uint8Array };

/** The result of a `configure` job: the settings to store, or what is wrong with them. */
export type Configured = { config: JsonObject } | { errors: FieldErrors };

/** The stored settings and state of a provider or a display, which all calls of its plugin share. */
export type SharedData = {
  config: JsonObject;
  /** The plugin's state, as JSON. */
  state: string;
};

/** What a worker is asked to do: which plugin function to call, and with what input. See also task.ts. */
export type Job =
  /** Returns the plugin's manifest. */
  | { type: "inspect" }
  /** Validates settings against the plugin's schema. */
  | { type: "configure"; config: JsonObject }
  /** Calls a provider's `listen` for "listen", and otherwise its `collect`. A preview stores nothing. */
  | (SharedData & { type: "scheduled" | "background" | "listen" | "preview" })
  /** Calls a provider's `receive`. */
  | (SharedData & { type: "receive"; request: PlainRequest; runId: number })
  /** Calls a display's `onItems`. */
  | (SharedData & { type: "deliver"; items: Item[]; deliveryId: string; digest: boolean })
  /** Calls a display's `onStatus`. */
  | (SharedData & { type: "status"; run: Run; deliveryId: string });

/** The server's settings that a worker needs. They are sent with every job, because the allowed hosts can change. */
export type WorkerSetup = { policy: NetworkPolicy; publicUrl: string };

const id = z.int();
const shortText = z.string().max(LIMITS.logLineLength);
const jsonObject = z.custom<JsonObject>((value) => typeof value === "object" && value !== null);

const failureSchema = z.object({
  message: shortText,
  /** Set if the plugin threw `RetryLater`. */
  retryAfterSeconds: z.number().optional(),
  /** The plugin threw `PermanentError`. */
  permanent: z.boolean().optional(),
  /** The plugin crashed its worker, left an error uncaught, exceeded a limit, or had to be stopped by force. */
  crashed: z.boolean().optional(),
});

/** Why a job failed. */
export type Failure = z.output<typeof failureSchema>;

const outcomeSchema = collectedBatchSchema.extend({
  /** Set if the plugin called `postpone`. */
  postponeSeconds: z.number().optional(),
  /** The return value of an `inspect`, `configure`, `preview` or `receive` job. */
  value: z.unknown().optional(),
});

/** The result of a job that succeeded. It includes the job's last batch, which has not been stored yet. */
export type Outcome = z.output<typeof outcomeSchema>;

const partSchema = z.object({
  name: shortText,
  state: z.enum(["fetching", "active", "invalid", "failing"]),
  message: shortText.optional(),
});

const progressSchema = z.object({
  percent: z.number().min(0).max(100).optional(),
  message: shortText.optional(),
  parts: z.array(partSchema).max(1000).optional(),
});

const workerCallSchema = z.discriminatedUnion("method", [
  z.object({ method: z.literal("emit"), input: collectedBatchSchema }),
  z.object({ method: z.literal("knownKeys"), input: z.array(z.string()).max(LIMITS.batchItems) }),
  z.object({ method: z.literal("saveSecrets"), input: jsonObject }),
  z.object({ method: z.literal("readShared") }),
  z.object({ method: z.literal("permit"), input: z.string().max(300) }),
]);

/**
 * A remote procedure call from a worker to the server. Each method is served by the `TaskRequest` callback of the same
 * name, except that `permit` is served by `acquirePermit`.
 */
export type WorkerCall = z.output<typeof workerCallSchema>;

export const fromWorkerSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("heartbeat") }),
  z.object({ type: z.literal("started"), id }),
  z.object({ type: z.literal("call"), id, callId: id, call: workerCallSchema }),
  /** Releases the site permit that the call `callId` acquired. */
  z.object({ type: z.literal("release"), id, callId: id, pauseSeconds: z.number().optional() }),
  z.object({ type: z.literal("progress"), id, progress: progressSchema }),
  z.object({ type: z.literal("log"), id, level: z.enum(["debug", "info", "warn", "error"]), message: shortText }),
  z.object({ type: z.literal("done"), id, outcome: outcomeSchema }),
  z.object({ type: z.literal("failed"), id, failure: failureSchema }),
  /** An error outside any running job, such as from a timer that an ended job left behind. `id` is set if known. */
  z.object({ type: z.literal("uncaught"), message: shortText, id: id.optional() }),
]);

export type FromWorker = z.output<typeof fromWorkerSchema>;

/** Starts a job. `path` is the plugin's bundle. */
export type JobMessage = { type: "job"; id: number; path: string; job: Job; setup: WorkerSetup };

/** Answers a `WorkerCall`. */
export type ReplyMessage = { type: "reply"; callId: number; result?: unknown; failure?: Failure };

export type ToWorker =
  | JobMessage
  | ReplyMessage
  | { type: "abort"; id: number; reason: string }
  /** Another run of the same provider may have changed the provider's state or settings. */
  | { type: "stale"; id: number };
