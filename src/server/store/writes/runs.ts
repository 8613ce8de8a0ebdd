// What a running run writes. Each operation first checks that the run is still running, and on this
// node: one that was cancelled or taken over stores nothing.
import { deserialize } from "node:v8";
import type { JsonObject, NewItem, Progress } from "@/core";
import type { CollectedBatch } from "../../model/collected-batch";
import { AppError } from "../../model/errors";
import { applyConfigChange, applyStateChange, type Change, stateSizeProblem } from "../../model/merge";
import { ORIGINS, type RunKind } from "../../model/run-kind";
import type { LogLine } from "../../model/views";
import { coveringMappings } from "../covering-mappings";
import { type Rows, sql, toJson, updateRows } from "../db";
import { type IngestBatch, ingestItems } from "../ingest/ingest";
import type { Transaction } from "../transaction";
import { trimRuns } from "./history";
import { postNotice } from "./items";
import { releaseCancelledRuns } from "./nodes";

/** `config` is the batch's change of settings, with its secrets encrypted. It is merged with the owner's edits. */
export type BatchWrite = { batch: Omit<CollectedBatch, "configPatch">; config?: Change<JsonObject> };

export type RunCompletion = Partial<BatchWrite> & {
  runId: number;
  log: LogLine[];
  error?: string;
  /** The provider's failures in a row, counting this run. Left out, the run says nothing of the provider's health. */
  failures?: number;
  /** Applied only if the schedule is still the one that it was worked out from. */
  next?: { at: Date; schedule: string | null; timezone: string | null };
  /** For the system provider, unless the owner has been told of this row of failures. */
  notice?: NewItem;
};

type Running = Pick<Rows.Run, "kind" | "percent" | "stored" | "skipped"> &
  Pick<
    Rows.Provider,
    "id" | "name" | "named" | "config" | "schedule" | "timezone" | "lastSuccessAt" | "reported" | "siteUrl" | "iconUrl"
  >;

async function running({ db, node }: Transaction, runId: number): Promise<Running | undefined> {
  const [row] = await db.query<Running>(sql`
    SELECT r."kind", r."percent", r."stored", r."skipped", p."id", p."name", p."named", p."config", p."schedule", p."timezone", p."lastSuccessAt", p."reported", p."siteUrl", p."iconUrl"
    FROM "Run" r JOIN "Provider" p ON p."id" = r."providerId" WHERE r."id" = ${runId} AND r."status" = 'running' AND r."node" = ${node}`);
  return row;
}

function backfillOf({ kind, lastSuccessAt }: Running, batch: CollectedBatch): IngestBatch["backfill"] {
  if (batch.backfill) return "all";
  if (kind === "receive") return "none";
  return kind === "listen" || lastSuccessAt ? "old" : "all";
}

/** `warnings` are for the run's log. */
type RowUpdates = { run: Partial<Rows.Run>; provider: Partial<Rows.Provider>; warnings: string[] };

async function storedState({ db }: Transaction, providerId: number): Promise<string> {
  const [row] = await db.query<{ state: string }>(sql`SELECT "state" FROM "Provider" WHERE "id" = ${providerId}`);
  return row?.state ?? "{}";
}

/** Ingests the items, and gives the changes that go with them to the run's row and the provider's. */
async function storeBatch(tx: Transaction, run: Running, { batch, config }: BatchWrite): Promise<RowUpdates> {
  const { details, state, stateBefore, skipped = 0 } = batch;
  const { siteUrl = run.siteUrl, iconUrl = run.iconUrl } = details ?? {};
  const name = (!run.named && details?.name) || run.name;
  const newConfig = config && applyConfigChange(run.config, config);
  const mergedState =
    state && stateBefore
      ? applyStateChange(await storedState(tx, run.id), { from: stateBefore, to: state })
      : undefined;
  const sizeProblem = mergedState && stateSizeProblem(mergedState.json);
  if (sizeProblem) throw new AppError("conflict", sizeProblem);
  if (newConfig || name !== run.name || siteUrl !== run.siteUrl) tx.changed("providers");

  const items = batch.items ? deserialize(batch.items) : [];
  const origin = ORIGINS[run.kind as RunKind];
  const { stored } = await ingestItems(tx, {
    provider: { id: run.id, name },
    items,
    origin,
    backfill: backfillOf(run, batch),
  });
  return {
    run: { stored: run.stored + stored, skipped: run.skipped + skipped },
    provider: { state: mergedState?.json ?? state, config: newConfig?.json, name, siteUrl, iconUrl },
    warnings: [...(mergedState?.warnings ?? []), ...(newConfig?.warnings ?? [])],
  };
}

async function stillRunning(tx: Transaction, runId: number): Promise<Running> {
  const run = await running(tx, runId);
  if (!run) throw new AppError("conflict", "The run has ended, so nothing more is stored.");
  return run;
}

/** A run that emits may go on for hours, or fail each time, while its owner wonders why no alert comes. */
async function firstRunWarnings({ db }: Transaction, run: Running, batch: CollectedBatch): Promise<string[]> {
  if (!batch.items || batch.backfill || backfillOf(run, batch) !== "all") return [];
  const routes = (await coveringMappings(db, [run.id])).get(run.id) ?? [];
  if (!routes.some(({ alerts }) => alerts)) return [];
  return ["These items alert nobody: until one of the provider's runs has succeeded, what it collects is backfill."];
}

/** Returns warnings for the run's log. */
export async function storeEmitted(
  tx: Transaction,
  { runId, batch, config }: BatchWrite & { runId: number },
): Promise<string[]> {
  const run = await stillRunning(tx, runId);
  const changes = await storeBatch(tx, run, { batch, config });
  await updateRows(tx.db, ["Provider", run.id], changes.provider);
  await updateRows(tx.db, ["Run", runId], changes.run);
  tx.runChanged(runId);
  return [...changes.warnings, ...(await firstRunWarnings(tx, run, batch))];
}

/**
 * Returns the state and the settings that a listener shares with its provider's requests. It only reads, but as a write
 * it is refused once the owner's edit has cancelled the run, which therefore never takes that edit for its own.
 */
export async function readSharedData(tx: Transaction, runId: number): Promise<{ state: string; config: JsonObject }> {
  const run = await stillRunning(tx, runId);
  return { state: await storedState(tx, run.id), config: JSON.parse(run.config) };
}

export async function reportProgress(
  tx: Transaction,
  { runId, percent, message, parts }: Progress & { runId: number },
): Promise<void> {
  const data = { percent, message, parts: parts && JSON.stringify(parts) };
  if ((await tx.db.run.updateMany({ where: { id: runId, status: "running", node: tx.node }, data })).count)
    tx.runChanged(runId);
}

export async function saveLog(tx: Transaction, { runId, log }: { runId: number; log: LogLine[] }): Promise<void> {
  if (log.length) await tx.db.run.updateMany({ where: { id: runId, node: tx.node }, data: { log: toJson(log) } });
}

function healthAfter(run: Running, { error, failures, notice }: RunCompletion): Partial<Rows.Provider> {
  // An import says nothing of the provider's health, which a listener or a request may have changed meanwhile.
  if (failures === undefined || run.kind === "import") return {};
  return { failures, reported: (failures > 1 && run.reported) || Boolean(notice), lastError: failures ? error : null };
}

/** Gives false if the run had been cancelled, or its provider deleted. */
export async function finishRun(tx: Transaction, ending: RunCompletion): Promise<boolean> {
  const { runId, batch, config, error, failures = 0, next, notice } = ending;
  const run = await running(tx, runId);
  if (!run) {
    await saveLog(tx, { runId, log: ending.log });
    await releaseCancelledRuns(tx, { id: runId, node: tx.node });
    return false;
  }
  const changes = batch && (await storeBatch(tx, run, { batch, config }));
  const warnings = changes?.warnings ?? [];
  const log = [...ending.log, ...warnings.map((message) => ({ at: tx.now.toISOString(), level: "warn", message }))];
  const failed = error !== undefined;
  const nextRunAt = next?.schedule === run.schedule && next.timezone === run.timezone ? next.at : undefined;
  const reported = failures > 1 && run.reported;
  if (notice && !reported) await postNotice(tx, notice);

  await updateRows(tx.db, ["Provider", run.id], {
    ...changes?.provider,
    ...healthAfter(run, ending),
    nextRunAt,
    lastRunAt: tx.now,
    lastSuccessAt: failed ? undefined : tx.now,
  });
  // While this run is still open, so that whoever waits for its end can read it.
  await trimRuns(tx.db, run.id);
  await updateRows(tx.db, ["Run", runId], {
    ...changes?.run,
    status: failed ? "failed" : "succeeded",
    error,
    openFor: null,
    finishedAt: tx.now,
    percent: !failed && run.percent !== null ? 100 : undefined,
    log: log.length ? toJson(log) : undefined,
  });
  tx.runChanged(runId);
  if (nextRunAt) tx.publish({ type: "due", at: nextRunAt.getTime() });
  return true;
}

/** For a run that had succeeded when something that it left running failed. What it stored stays. */
export async function failFinishedRun(
  tx: Transaction,
  { runId, error }: { runId: number; error: string },
): Promise<void> {
  const run = await tx.db.run.findUnique({ where: { id: runId, status: "succeeded" }, select: { providerId: true } });
  if (!run) return;
  await tx.db.run.updateMany({ where: { id: runId }, data: { status: "failed", error } });
  await tx.db.provider.updateMany({
    where: { id: run.providerId, failures: 0 },
    data: { failures: 1, lastError: error },
  });
  tx.runChanged(runId);
}
