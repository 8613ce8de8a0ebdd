// The writes that a run makes after it has started. Its items arrive through `storeEmitted` while it is running, and
// through `finishRun` at its end. Both first check that the run is still running on this node, so a run that was
// cancelled, or that another node has taken over, stores no items.
import { deserialize } from "node:v8";
import type { JsonObject, NewItem, Progress } from "@/core";
import type { CollectedBatch } from "../../model/collected-batch";
import { AppError } from "../../model/errors";
import { type Applied, applyConfigChange, applyStateChange, type Change, stateSizeProblem } from "../../model/merge";
import { ORIGINS, type RunKind } from "../../model/run-kind";
import type { LogLine } from "../../model/views";
import { coveringMappings } from "../covering-mappings";
import { type Rows, sql, toJson, updateRows } from "../db";
import { type IngestBatch, ingestItems } from "../ingest";
import type { Transaction } from "../transaction";
import { postNotice } from "./items";
import { releaseCancelledRuns } from "./nodes";
import { trimRunHistory } from "./queue";

export type BatchWrite = {
  batch: Omit<CollectedBatch, "configPatch">;
  /** The plugin's change to its settings, with secrets encrypted. It is merged with any edits by the owner. */
  config?: Change<JsonObject>;
};

export type RunCompletion = Partial<BatchWrite> & {
  runId: number;
  log: LogLine[];
  /** Set if the run failed. */
  error?: string;
  /** The provider's consecutive failures, counting this run. If it is left out, the provider's health is unchanged. */
  failures?: number;
  /** When to run next, and the schedule that this was computed from. It is ignored if the schedule has changed. */
  next?: { at: Date; schedule: string | null; timezone: string | null };
  /** A notice that the provider is failing. It is posted only once, however many runs fail in a row. */
  notice?: NewItem;
};

/** The columns that this file needs of a running run and of its provider. */
type ActiveRun = Pick<Rows.Run, "providerId" | "kind" | "percent" | "stored" | "skipped"> &
  Pick<
    Rows.Provider,
    "name" | "named" | "config" | "schedule" | "timezone" | "lastSuccessAt" | "reported" | "siteUrl" | "iconUrl"
  >;

/** The changes that a batch makes to the run's row and the provider's row, and warnings for the run's log. */
type BatchChanges = { run: Partial<Rows.Run>; provider: Partial<Rows.Provider>; warnings: string[] };

/** Returns the run if it is still running on this node. */
async function findActiveRun({ db, node }: Transaction, runId: number): Promise<ActiveRun | undefined> {
  const [row] = await db.query<ActiveRun>(sql`
    SELECT r."providerId", r."kind", r."percent", r."stored", r."skipped",
      p."name", p."named", p."config", p."schedule", p."timezone", p."lastSuccessAt", p."reported",
      p."siteUrl", p."iconUrl"
    FROM "Run" r JOIN "Provider" p ON p."id" = r."providerId"
    WHERE r."id" = ${runId} AND r."status" = 'running' AND r."node" = ${node}`);
  return row;
}

async function requireActiveRun(tx: Transaction, runId: number): Promise<ActiveRun> {
  const run = await findActiveRun(tx, runId);
  if (!run) throw new AppError("conflict", "The run has ended, so nothing more is stored.");
  return run;
}

async function readProviderState({ db }: Transaction, providerId: number): Promise<string> {
  const [row] = await db.query<{ state: string }>(sql`SELECT "state" FROM "Provider" WHERE "id" = ${providerId}`);
  return row?.state ?? "{}";
}

/** Decides which of a batch's items are backfill, which means that they alert nobody. */
function backfillOf({ kind, lastSuccessAt }: ActiveRun, batch: CollectedBatch): IngestBatch["backfill"] {
  if (batch.backfill) return "all";
  if (kind === "receive") return "none";
  // Until a provider's first successful run, it collects whatever its source already had, and that is not news. A
  // listener is exempt, because it receives items as they happen, and its first run may never end.
  if (kind !== "listen" && !lastSuccessAt) return "all";
  // Otherwise only items published over a week ago are backfill. An old entry can still turn up after the first run,
  // for example when it moves into a feed.
  return "old";
}

/**
 * Ingests a batch's items. Returns the other changes that the batch makes, without writing them, so that the caller can
 * add its own changes and update each row only once.
 */
async function ingestBatch(tx: Transaction, run: ActiveRun, { batch, config }: BatchWrite): Promise<BatchChanges> {
  const { details, state, stateBefore, skipped = 0 } = batch;
  const { siteUrl = run.siteUrl, iconUrl = run.iconUrl } = details ?? {};
  // The plugin may suggest a name for the provider, unless the owner has chosen one.
  const name = !run.named && details?.name ? details.name : run.name;
  const mergedConfig = config && applyConfigChange(run.config, config);

  // `stateBefore` is set only if another run may have changed the state too. Otherwise `state` simply replaces it.
  let mergedState: Applied | undefined;
  if (state && stateBefore) {
    const storedState = await readProviderState(tx, run.providerId);
    mergedState = applyStateChange(storedState, { from: stateBefore, to: state });
    const sizeProblem = stateSizeProblem(mergedState.json);
    if (sizeProblem) throw new AppError("conflict", sizeProblem);
  }
  if (mergedConfig || name !== run.name || siteUrl !== run.siteUrl) tx.changed("providers");

  const { stored } = await ingestItems(tx, {
    provider: { id: run.providerId, name },
    items: batch.items ? deserialize(batch.items) : [],
    origin: ORIGINS[run.kind as RunKind],
    backfill: backfillOf(run, batch),
  });
  return {
    run: { stored: run.stored + stored, skipped: run.skipped + skipped },
    provider: { state: mergedState?.json ?? state, config: mergedConfig?.json, name, siteUrl, iconUrl },
    warnings: [...(mergedState?.warnings ?? []), ...(mergedConfig?.warnings ?? [])],
  };
}

/**
 * Returns a warning if emitted items alert nobody only because the provider has never had a successful run. A run that
 * emits may go on for hours, or fail every time, and the owner would wonder why no alert arrives.
 */
async function firstRunWarnings({ db }: Transaction, run: ActiveRun, batch: CollectedBatch): Promise<string[]> {
  if (!batch.items || batch.backfill || backfillOf(run, batch) !== "all") return [];
  const mappings = await coveringMappings(db, run.providerId);
  if (!mappings.some(({ alerts }) => alerts)) return [];
  return ["These items alert nobody: until one of the provider's runs has succeeded, what it collects is backfill."];
}

/** Stores a batch that a plugin has emitted in the middle of its run. Returns warnings for the run's log. */
export async function storeEmitted(
  tx: Transaction,
  { runId, batch, config }: BatchWrite & { runId: number },
): Promise<string[]> {
  const run = await requireActiveRun(tx, runId);
  const changes = await ingestBatch(tx, run, { batch, config });
  await updateRows(tx.db, ["Provider", run.providerId], changes.provider);
  await updateRows(tx.db, ["Run", runId], changes.run);
  tx.runChanged(runId);
  return [...changes.warnings, ...(await firstRunWarnings(tx, run, batch))];
}

/** Returns the changes to the provider's columns that record whether it is failing. */
function healthChanges(run: ActiveRun, { error, failures, notice }: RunCompletion): Partial<Rows.Provider> {
  // An import leaves these columns alone. It says nothing about the provider's health, and its count of failures may be
  // outdated, since a listener or a received request may have changed that while the import ran.
  if (failures === undefined || run.kind === "import") return {};
  return {
    failures,
    reported: isAlreadyReported(run, failures) || Boolean(notice),
    lastError: failures ? error : null,
  };
}

/** Whether this run's failure follows others in a row that the owner has already had a notice about. */
function isAlreadyReported(run: ActiveRun, failures: number): boolean {
  return failures > 1 && run.reported;
}

/**
 * Ends a run: stores its last batch and its log, and updates its provider's health and next run time. Returns false if
 * the run had been cancelled or taken over, or its provider deleted. In that case at most the log is saved.
 */
export async function finishRun(tx: Transaction, completion: RunCompletion): Promise<boolean> {
  const { runId, batch, config, error, failures = 0, next, notice } = completion;
  const run = await findActiveRun(tx, runId);
  if (!run) {
    await saveLog(tx, { runId, log: completion.log });
    await releaseCancelledRuns(tx, { id: runId, node: tx.node });
    return false;
  }

  const changes = batch && (await ingestBatch(tx, run, { batch, config }));
  if (notice && !isAlreadyReported(run, failures)) await postNotice(tx, notice);

  const hasFailed = error !== undefined;
  const isSameSchedule = next?.schedule === run.schedule && next.timezone === run.timezone;
  const nextRunAt = isSameSchedule ? next.at : undefined;
  await updateRows(tx.db, ["Provider", run.providerId], {
    ...changes?.provider,
    ...healthChanges(run, completion),
    nextRunAt,
    lastRunAt: tx.now,
    lastSuccessAt: hasFailed ? undefined : tx.now,
  });

  // The history is trimmed before this run is marked as finished, which protects the run from being deleted. A caller
  // that is waiting for the run to end must still be able to read it.
  await trimRunHistory(tx.db, run.providerId);

  const warnings = changes?.warnings ?? [];
  const warningLines = warnings.map((message) => ({ at: tx.now.toISOString(), level: "warn", message }));
  const log = [...completion.log, ...warningLines];
  await updateRows(tx.db, ["Run", runId], {
    ...changes?.run,
    status: hasFailed ? "failed" : "succeeded",
    error,
    openFor: null,
    finishedAt: tx.now,
    percent: !hasFailed && run.percent !== null ? 100 : undefined,
    log: log.length ? toJson(log) : undefined,
  });
  tx.runChanged(runId);
  if (nextRunAt) tx.publish({ type: "due", at: nextRunAt.getTime() });
  return true;
}

/**
 * Marks a run as failed after it had succeeded, because code that its plugin left running has failed since. The items
 * that the run stored are kept.
 */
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

/**
 * Returns a provider's current state and settings. A listener reads them again because the runs for requests that the
 * same provider receives may change them too.
 *
 * This changes nothing, but it is a write operation so that it is ordered with the other writes. When the owner edits
 * the settings, that write cancels the listener and this operation then throws. So the listener can never mistake the
 * owner's edit for a change by its own plugin.
 */
export async function readSharedData(tx: Transaction, runId: number): Promise<{ state: string; config: JsonObject }> {
  const run = await requireActiveRun(tx, runId);
  return { state: await readProviderState(tx, run.providerId), config: JSON.parse(run.config) };
}

export async function reportProgress(
  tx: Transaction,
  { runId, percent, message, parts }: Progress & { runId: number },
): Promise<void> {
  const { count } = await tx.db.run.updateMany({
    where: { id: runId, status: "running", node: tx.node },
    data: { percent, message, parts: parts && JSON.stringify(parts) },
  });
  if (count) tx.runChanged(runId);
}

/** Replaces a run's log. This also works for a cancelled run, for as long as the run belongs to this node. */
export async function saveLog(tx: Transaction, { runId, log }: { runId: number; log: LogLine[] }): Promise<void> {
  if (log.length) await tx.db.run.updateMany({ where: { id: runId, node: tx.node }, data: { log: toJson(log) } });
}
