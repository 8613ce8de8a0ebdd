// The messages between the supervisor and a worker. What a worker sends is checked, since plugin code runs there.
import { z } from "zod";
import type { Item, JsonObject, Run } from "@/core";
import { collectedBatchSchema } from "../model/collected-batch";
import { LIMITS } from "../model/limits";
import type { NetworkPolicy } from "../net/http";

export type PlainRequest = { url: string; method: string; headers: [string, string][]; body?: Uint8Array };

/** `state` is JSON. */
type Instance = { config: JsonObject; state: string };

/** What the runs of one provider share, as it is stored now. */
export type SharedData = Instance;

export type Job =
  | { type: "inspect" }
  | { type: "configure"; config: JsonObject }
  | (Instance & { type: "scheduled" | "background" | "listen" | "preview" })
  | (Instance & { type: "receive"; request: PlainRequest; runId: number })
  | (Instance & { type: "deliver"; items: Item[]; deliveryId: string; digest: boolean })
  | (Instance & { type: "status"; run: Run; deliveryId: string });

export type WorkerSetup = { policy: NetworkPolicy; publicUrl: string };

const failureSchema = z.object({
  message: z.string().max(LIMITS.logLineLength),
  retryAfterSeconds: z.number().optional(),
  permanent: z.boolean().optional(),
  /** The plugin broke its worker, or had to be stopped. */
  crashed: z.boolean().optional(),
});

export type Failure = z.output<typeof failureSchema>;

export type ToWorker =
  | { type: "job"; id: number; path: string; job: Job; setup: WorkerSetup }
  | { type: "abort"; id: number; reason: string }
  /** Another run of the job's provider may have changed its state or its settings. */
  | { type: "stale"; id: number }
  | { type: "reply"; callId: number; result?: unknown; failure?: Failure };

const jsonObject = z.custom<JsonObject>((value) => typeof value === "object" && value !== null);
const shortText = z.string().max(LIMITS.logLineLength);

const outcomeSchema = collectedBatchSchema.extend({
  postponeSeconds: z.number().optional(),
  /** The answer to `inspect`, `configure`, `preview` or `receive`. */
  value: z.unknown().optional(),
});

export type Outcome = z.output<typeof outcomeSchema>;

const progressSchema = z.object({
  percent: z.number().min(0).max(100).optional(),
  message: shortText.optional(),
  parts: z
    .array(
      z.object({
        name: shortText,
        state: z.enum(["fetching", "active", "invalid", "failing"]),
        message: shortText.optional(),
      }),
    )
    .max(1000)
    .optional(),
});

const callSchema = z.discriminatedUnion("method", [
  z.object({ method: z.literal("emit"), input: collectedBatchSchema }),
  z.object({ method: z.literal("knownKeys"), input: z.array(z.string()).max(LIMITS.batchItems) }),
  z.object({ method: z.literal("saveSecrets"), input: jsonObject }),
  z.object({ method: z.literal("readShared") }),
  z.object({ method: z.literal("permit"), input: z.string().max(300) }),
]);

export type Call = z.output<typeof callSchema>;

const id = z.int();

export const fromWorkerSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("beat") }),
  z.object({ type: z.literal("started"), id }),
  z.object({ type: z.literal("call"), id, callId: id, call: callSchema }),
  z.object({ type: z.literal("release"), id, callId: id, pauseSeconds: z.number().optional() }),
  z.object({ type: z.literal("progress"), id, progress: progressSchema }),
  z.object({ type: z.literal("log"), id, level: z.enum(["debug", "info", "warn", "error"]), message: shortText }),
  z.object({ type: z.literal("done"), id, outcome: outcomeSchema }),
  z.object({ type: z.literal("failed"), id, failure: failureSchema }),
  /** A fault outside any job that is still running, such as a timer left behind. */
  z.object({ type: z.literal("stray"), message: shortText, id: id.optional() }),
]);

export type FromWorker = z.output<typeof fromWorkerSchema>;

export const BEAT_MS = 500;
