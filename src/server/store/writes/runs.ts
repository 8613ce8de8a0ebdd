// What a running run writes. Each operation first checks that the run is still running, and on this
// node: one that was cancelled or taken over stores nothing.
import { deserialize } from "node:v8";
import type { JsonObject, NewItem, Progress, SourceDetails } from "@/core";
import { AppError } from "../../model/errors";
import { applyConfigChange, applyStateChange, type Change, stateSizeProblem } from "../../model/merge";
import { ORIGINS, type RunKind } from "../../model/run-kind";
import type { LogLine } from "../../model/views";
import { coveringMappings } from "../covering-mappings";
import { type Rows, sql, toJson, updateRows } from "../db";
import { type Intake, ingest } from "../ingest/ingest";
import type { Transaction } from "../transaction";
import { trimRuns } from "./history";
import { postItems } from "./items";
import { letGo } from "./nodes";

/** What commits together, so that a provider's state never runs ahead of its items. */
export type Harvest = {
  /** `PreparedItem[]`, serialised by V8. The web thread passes it on unread, and no longer has it then. */
  items?: Uint8Array;
  backfill?: boolean;
  skipped?: number;
  /** JSON. */
  state?: string;
  /** What `state` was changed from, if another run may have changed the stored state too. The changes are merged. */
  stateBefore?: string;
  /** The settings that the plugin changed. They are merged with what the owner has edited since. */
  config?: Change<JsonObject>;
  details?: SourceDetails;
};

export type RunEnding = {
  runId: number;
  log: LogLine[];
  harvest?: Harvest;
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

function backfillOf({ kind, lastSuccessAt }: Running, harvest: Harvest): Intake["backfill"] {
  if (harvest.backfill) return "all";
  if (kind === "receive") return "none";
  return kind === "listen" || lastSuccessAt ? "old" : "all";
}

/** `warnings` are for the run's log. */
type Gathered = { run: Partial<Rows.Run>; provider: Partial<Rows.Provider>; warnings: string[] };

async function storedState({ db }: Transaction, providerId: number): Promise<string> {
  const [row] = await db.query<{ state: string }>(sql`SELECT "state" FROM "Provider" WHERE "id" = ${providerId}`);
  return row?.state ?? "{}";
}

/** Ingests the items, and gives the changes that go with them to the run's row and the provider's. */
async function gather(tx: Transaction, run: Running, harvest: Harvest): Promise<Gathered> {
  const { config, details, state, stateBefore, skipped = 0 } = harvest;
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

  const items = harvest.items ? deserialize(harvest.items) : [];
  const origin = ORIGINS[run.kind as RunKind];
  const stored = await ingest(tx, {
    provider: { id: run.id, name },
    items,
    origin,
    backfill: backfillOf(run, harvest),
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
async function firstRunWarnings({ db }: Transaction, run: Running, harvest: Harvest): Promise<string[]> {
  if (!harvest.items || harvest.backfill || backfillOf(run, harvest) !== "all") return [];
  const routes = (await coveringMappings(db, [run.id])).get(run.id) ?? [];
  if (!routes.some(({ alerts }) => alerts)) return [];
  return ["These items alert nobody: until one of the provider's runs has succeeded, what it collects is backfill."];
}

/** Returns warnings for the run's log. */
export async function storeEmitted(
  tx: Transaction,
  { runId, harvest }: { runId: number; harvest: Harvest },
): Promise<string[]> {
  const run = await stillRunning(tx, runId);
  const changes = await gather(tx, run, harvest);
  await updateRows(tx.db, ["Provider", run.id], changes.provider);
  await updateRows(tx.db, ["Run", runId], changes.run);
  tx.runChanged(runId);
  return [...changes.warnings, ...(await firstRunWarnings(tx, run, harvest))];
}

/**
 * Returns the state and the settings that a listener shares with its provider's requests. It only reads, but as a write
 * it is refused once the owner's edit has cancelled the run, which therefore never takes that edit for its own.
 */
export async function sharedByRuns(tx: Transaction, runId: number): Promise<{ state: string; config: JsonObject }> {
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

export async function postNotice(tx: Transaction, notice: NewItem): Promise<void> {
  const system = await tx.db.provider.findFirst({ where: { system: true }, select: { id: true } });
  if (system) await postItems(tx, { providerId: system.id, items: [notice] });
}

/** For trouble that may recur all day: of the notices about one `subject`, only the first of each day is posted. */
export async function postDailyNotice(
  tx: Transaction,
  { subject, notice }: { subject: string; notice: NewItem },
): Promise<void> {
  const system = await tx.db.provider.findFirst({ where: { system: true }, select: { id: true } });
  const key = `${subject} on ${tx.now.toISOString().slice(0, 10)}`;
  if (system && !(await tx.db.item.count({ where: { providerId: system.id, key } })))
    await postNotice(tx, { ...notice, key });
}

function healthAfter(run: Running, { error, failures, notice }: RunEnding): Partial<Rows.Provider> {
  // An import says nothing of the provider's health, which a listener or a request may have changed meanwhile.
  if (failures === undefined || run.kind === "import") return {};
  return { failures, reported: (failures > 1 && run.reported) || Boolean(notice), lastError: failures ? error : null };
}

/** Gives false if the run had been cancelled, or its provider deleted. */
export async function finishRun(tx: Transaction, ending: RunEnding): Promise<boolean> {
  const { runId, harvest, error, failures = 0, next, notice } = ending;
  const run = await running(tx, runId);
  if (!run) {
    await saveLog(tx, { runId, log: ending.log });
    await letGo(tx, { id: runId, node: tx.node });
    return false;
  }
  const changes = harvest && (await gather(tx, run, harvest));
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
  if (nextRunAt) tx.signal({ type: "due", at: nextRunAt.getTime() });
  return true;
}

/** For a run that had succeeded when something that it left running failed. What it stored stays. */
export async function failAfterwards(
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
