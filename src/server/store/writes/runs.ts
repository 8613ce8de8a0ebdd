// What a running run writes. Each operation first checks that the run is still running, and on this
// node: one that was cancelled or taken over stores nothing.
import { deserialize } from "node:v8";
import type { JsonObject, NewItem, Progress, SourceDetails } from "@/core";
import { AppError } from "../../model/errors";
import { ORIGINS, type RunKind } from "../../model/run-kind";
import type { LogLine } from "../../model/views";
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
  /** The plugin's change of its settings. It is dropped if the owner has changed them since. */
  config?: { from: JsonObject; to: JsonObject };
  details?: SourceDetails;
};

export type RunEnding = {
  runId: number;
  log: LogLine[];
  harvest?: Harvest;
  error?: string;
  /** The provider's failures in a row, counting this run. */
  failures: number;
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

type Gathered = { run: Partial<Rows.Run>; provider: Partial<Rows.Provider> };

/** Ingests the items, and gives the changes that go with them to the run's row and the provider's. */
async function gather(tx: Transaction, run: Running, harvest: Harvest): Promise<Gathered> {
  const { config, details, state, skipped = 0 } = harvest;
  const { siteUrl = run.siteUrl, iconUrl = run.iconUrl } = details ?? {};
  const name = (!run.named && details?.name) || run.name;
  const newConfig = config && JSON.stringify(config.from) === run.config ? JSON.stringify(config.to) : undefined;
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
    provider: { state, config: newConfig, name, siteUrl, iconUrl },
  };
}

export async function storeEmitted(
  tx: Transaction,
  { runId, harvest }: { runId: number; harvest: Harvest },
): Promise<void> {
  const run = await running(tx, runId);
  if (!run) throw new AppError("conflict", "The run has ended, so nothing more is stored.");
  const changes = await gather(tx, run, harvest);
  await updateRows(tx.db, ["Provider", run.id], changes.provider);
  await updateRows(tx.db, ["Run", runId], changes.run);
  tx.runChanged(runId);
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

/** Gives false if the run had been cancelled, or its provider deleted. */
export async function finishRun(
  tx: Transaction,
  { runId, log, harvest, error, failures, next, notice }: RunEnding,
): Promise<boolean> {
  const run = await running(tx, runId);
  if (!run) {
    await saveLog(tx, { runId, log });
    await letGo(tx, { id: runId, node: tx.node });
    return false;
  }
  const changes = harvest && (await gather(tx, run, harvest));
  const failed = error !== undefined;
  const nextRunAt = next?.schedule === run.schedule && next.timezone === run.timezone ? next.at : undefined;
  const reported = failures > 1 && run.reported;
  if (notice && !reported) await postNotice(tx, notice);

  await updateRows(tx.db, ["Provider", run.id], {
    ...changes?.provider,
    failures,
    nextRunAt,
    reported: reported || Boolean(notice),
    lastRunAt: tx.now,
    lastError: failures ? error : null,
    lastSuccessAt: failed ? undefined : tx.now,
  });
  await updateRows(tx.db, ["Run", runId], {
    ...changes?.run,
    status: failed ? "failed" : "succeeded",
    error,
    openFor: null,
    finishedAt: tx.now,
    percent: !failed && run.percent !== null ? 100 : undefined,
    log: log.length ? toJson(log) : undefined,
  });
  await trimRuns(tx.db, run.id);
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
