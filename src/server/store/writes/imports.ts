import { hash } from "node:crypto";
import { deserialize } from "node:v8";
import type { JsonObject } from "@/core";
import { chunks } from "../../model/chunks";
import { AppError, notFound } from "../../model/errors";
import { fromJson, updateRows } from "../db";
import { ingestItems } from "../ingest/ingest";
import { type BatchResult, restoreItems } from "../ingest/restore";
import { newUrlKey } from "../secret-address";
import type { Transaction } from "../transaction";

export type { BatchResult, Remark } from "../ingest/restore";

/** The setting that holds the address each provider was imported with, by its id. A feed may move later. */
const IMPORTED_ADDRESSES = "importedAddresses";

/** An import is a run that never waits in the queue. One whose node stops is cancelled. */
export async function startImport(tx: Transaction, providerId: number): Promise<number> {
  if (!(await tx.db.provider.count({ where: { id: providerId } }))) throw notFound("provider", providerId);
  const { id } = await tx.db.run.create({
    data: {
      providerId,
      kind: "import",
      status: "running",
      node: tx.node,
      message: "Checking the file",
      queuedAt: tx.now,
      startedAt: tx.now,
    },
  });
  await tx.db.provider.updateMany({
    where: { id: providerId, runs: { none: { openFor: providerId } } },
    data: { runId: id },
  });
  tx.runChanged(id);
  return id;
}

/** `items` is serialised by V8, and holds `ExportedItem[]` if the file is an export, or else `PreparedItem[]`. */
type ImportedBatch = { items: Uint8Array; isExport: boolean; skipped: number };

/** Stores one batch of a file, unless its run was cancelled or taken over. It alerts nobody. */
export async function storeImported(
  tx: Transaction,
  { runId, batch }: { runId: number; batch: ImportedBatch },
): Promise<BatchResult> {
  const run = await tx.db.run.findUnique({
    where: { id: runId, status: "running", node: tx.node },
    select: { stored: true, skipped: true, provider: { select: { id: true, name: true } } },
  });
  if (!run) throw new AppError("conflict", "The run has ended, so nothing more is stored.");
  const { provider } = run;
  const items = deserialize(batch.items);
  const result: BatchResult = batch.isExport
    ? await restoreItems(tx, provider, items)
    : {
        ...(await ingestItems(tx, { provider, items, origin: "imported", backfill: "all" })),
        problems: [],
        remarks: {},
      };
  await updateRows(tx.db, ["Run", runId], {
    stored: run.stored + result.stored,
    skipped: run.skipped + batch.skipped + result.problems.length,
  });
  tx.runChanged(runId);
  return result;
}

/** Equal for two spellings of one address. It is a digest, since an address may hold a token. */
function identityOf({ url }: JsonObject): string {
  const parsed = URL.parse(String(url));
  const address = parsed ? parsed.origin + parsed.pathname + parsed.search : String(url);
  return hash("sha256", address, "base64url").slice(0, 16);
}

async function folderIds(tx: Transaction, names: string[]): Promise<Map<string, number>> {
  const read = async (): Promise<Map<string, number>> =>
    new Map((await tx.db.folder.findMany()).map(({ id, name }) => [name, id]));
  const known = await read();
  const missing = [...new Set(names)].filter((name) => !known.has(name));
  if (!missing.length) return known;
  await tx.db.folder.createMany({ data: missing.map((name) => ({ name })) });
  tx.changed("folders");
  return read();
}

export type ListedProvider = { line: number; name: string; named: boolean; folder?: string; config: JsonObject };

type Listing = {
  common: { plugin: string; schedule: string | null; timeoutSeconds: number; paused: boolean };
  providers: ListedProvider[];
};

/** Adds those whose `url` no provider of the plugin has, or was imported with. `repeats` were listed on an earlier line. */
export async function importProviders(
  tx: Transaction,
  { common, providers }: Listing,
): Promise<{ created: number; existing: number; repeats: { line: number; earlier: number }[] }> {
  const { db, now } = tx;
  const present = await db.provider.findMany({ where: { plugin: common.plugin }, select: { id: true, config: true } });
  const setting = await db.setting.findUnique({ where: { key: IMPORTED_ADDRESSES } });
  const before = fromJson<Record<number, string>>(setting?.value ?? null) ?? {};
  const origins = new Map(present.flatMap(({ id }) => (before[id] ? [[id, before[id]] as const] : [])));
  const known = new Set([...origins.values(), ...present.map(({ config }) => identityOf(JSON.parse(config)))]);

  // Within a file only the very same text is a repeat, so that the count agrees with that of the reader it came from.
  const listed = new Map<unknown, ListedProvider>();
  const repeats = providers.flatMap((provider) => {
    const earlier = listed.get(provider.config.url)?.line;
    if (!earlier) listed.set(provider.config.url, provider);
    return earlier ? { line: provider.line, earlier } : [];
  });
  const fresh = [...listed.values()].filter(({ config }) => !known.has(identityOf(config)));
  const result = { created: fresh.length, existing: listed.size - fresh.length, repeats };
  if (!fresh.length) return result;

  const folders = await folderIds(
    tx,
    fresh.flatMap(({ folder }) => folder ?? []),
  );
  for (const chunk of chunks(fresh, 500)) {
    const data = chunk.map(({ name, named, folder, config }) => ({
      ...common,
      name,
      named,
      config: JSON.stringify(config),
      folderId: folder ? folders.get(folder) : null,
      nextRunAt: common.schedule ? now : null,
      receiveKey: newUrlKey(),
      createdAt: now,
    }));
    const created = await db.provider.createManyAndReturn({ data, select: { id: true, config: true } });
    await db.tally.createMany({ data: created.map(({ id }) => ({ providerId: id })) });
    for (const { id, config } of created) origins.set(id, identityOf(JSON.parse(config)));
  }
  const value = JSON.stringify(Object.fromEntries(origins));
  await db.setting.upsert({
    where: { key: IMPORTED_ADDRESSES },
    create: { key: IMPORTED_ADDRESSES, value },
    update: { value },
  });
  tx.changed("providers");
  if (!common.paused) tx.publish({ type: "due", at: now.getTime() });
  return result;
}
