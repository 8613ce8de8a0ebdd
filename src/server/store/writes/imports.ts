// The writes of the two kinds of import: a file of items for one provider, and a list of feeds from an OPML file.
import { hash } from "node:crypto";
import { deserialize } from "node:v8";
import type { JsonObject } from "@/core";
import { chunks } from "../../model/chunks";
import { AppError, notFound } from "../../model/errors";
import { fromJson, updateRows } from "../db";
import { ingestItems } from "../ingest";
import type { Transaction } from "../transaction";
import { newUrlKey } from "./credentials";
import { type BatchResult, reimportItems } from "./reimport";
import { saveSetting } from "./settings";

/**
 * The key of the setting that maps each imported provider's id to the digest of the URL that it was imported with. A
 * feed may move to another URL later, and importing the same list again must still recognise it.
 */
const IMPORTED_URLS_KEY = "importedAddresses";

type ImportedBatch = {
  /** Serialised by V8. It holds `ExportedItem[]` if the file is the app's own export, and else `PreparedItem[]`. */
  items: Uint8Array;
  isExport: boolean;
  /** How many rows were left out as invalid. */
  skipped: number;
};

/** A provider as it appears on a line of the imported list. */
export type ListedProvider = { line: number; name: string; named: boolean; folder?: string; config: JsonObject };

type ProviderList = {
  /** The fields that all the new providers share. */
  common: { plugin: string; schedule: string | null; timeoutSeconds: number; paused: boolean };
  providers: ListedProvider[];
};

/** A line of the list that has the same URL as an earlier line. */
type Repeat = { line: number; earlier: number };

/**
 * Starts the run of an item import, and returns its id. Such a run bypasses the queue, and it is cancelled if its node
 * stops.
 */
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
  // The provider shows this run as its current one, unless it has a run from the queue that has not ended.
  await tx.db.provider.updateMany({
    where: { id: providerId, runs: { none: { openFor: providerId } } },
    data: { runId: id },
  });
  tx.runChanged(id);
  return id;
}

/** Stores one batch of a file's items as backfill. Throws if the run was cancelled or is no longer this node's. */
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
  let result: BatchResult;
  if (batch.isExport) {
    result = await reimportItems(tx, provider, items);
  } else {
    const counts = await ingestItems(tx, { provider, items, origin: "imported", backfill: "all" });
    result = { ...counts, problems: [], remarks: {} };
  }
  await updateRows(tx.db, ["Run", runId], {
    stored: run.stored + result.stored,
    skipped: run.skipped + batch.skipped + result.problems.length,
  });
  tx.runChanged(runId);
  return result;
}

/**
 * Returns a digest of the URL in a provider's settings, which is the same for different spellings of one URL. Only the
 * digest is stored, because a URL may contain a token.
 */
function urlDigest({ url }: JsonObject): string {
  const parsed = URL.parse(String(url));
  const normalised = parsed ? parsed.origin + parsed.pathname + parsed.search : String(url);
  return hash("sha256", normalised, "base64url").slice(0, 16);
}

/** Creates those of the named folders that do not exist yet. Returns the ids of all folders, by name. */
async function ensureFolders(tx: Transaction, names: string[]): Promise<Map<string, number>> {
  async function readFolderIds(): Promise<Map<string, number>> {
    const folders = await tx.db.folder.findMany();
    return new Map(folders.map(({ id, name }) => [name, id]));
  }
  const existing = await readFolderIds();
  const missing = [...new Set(names)].filter((name) => !existing.has(name));
  if (!missing.length) return existing;
  await tx.db.folder.createMany({ data: missing.map((name) => ({ name })) });
  tx.changed("folders");
  return readFolderIds();
}

/**
 * Separates the first line with each URL from the lines that repeat it. Only a URL with exactly the same spelling
 * counts as a repeat, so that the number of feeds agrees with the number shown by the feed reader that exported the
 * list.
 */
function separateRepeats(providers: ListedProvider[]): { distinct: ListedProvider[]; repeats: Repeat[] } {
  const firstByUrl = new Map<unknown, ListedProvider>();
  const repeats: Repeat[] = [];
  for (const provider of providers) {
    const earlier = firstByUrl.get(provider.config.url)?.line;
    if (earlier) repeats.push({ line: provider.line, earlier });
    else firstByUrl.set(provider.config.url, provider);
  }
  return { distinct: [...firstByUrl.values()], repeats };
}

/** Creates the listed providers. Skips a URL that a provider of the same plugin has now, or was imported with. */
export async function importProviders(
  tx: Transaction,
  { common, providers }: ProviderList,
): Promise<{ created: number; existing: number; repeats: Repeat[] }> {
  const { db, now } = tx;
  const stored = await db.provider.findMany({ where: { plugin: common.plugin }, select: { id: true, config: true } });
  const setting = await db.setting.findUnique({ where: { key: IMPORTED_URLS_KEY } });
  const savedDigests = fromJson<Record<number, string>>(setting?.value ?? null) ?? {};

  // This drops the saved digests of providers that have been deleted.
  const importedDigests: Record<number, string> = {};
  for (const { id } of stored) {
    const digest = savedDigests[id];
    if (digest) importedDigests[id] = digest;
  }
  const currentDigests = stored.map(({ config }) => urlDigest(JSON.parse(config)));
  const knownDigests = new Set([...Object.values(importedDigests), ...currentDigests]);

  const { distinct, repeats } = separateRepeats(providers);
  const toCreate = distinct.filter(({ config }) => !knownDigests.has(urlDigest(config)));
  const result = { created: toCreate.length, existing: distinct.length - toCreate.length, repeats };
  if (!toCreate.length) return result;

  const folderNames = toCreate.flatMap(({ folder }) => folder ?? []);
  const folderIds = await ensureFolders(tx, folderNames);
  for (const chunk of chunks(toCreate, 500)) {
    const data = chunk.map(({ name, named, folder, config }) => ({
      ...common,
      name,
      named,
      config: JSON.stringify(config),
      folderId: folder ? folderIds.get(folder) : null,
      nextRunAt: common.schedule ? now : null,
      receiveKey: newUrlKey(),
      createdAt: now,
    }));
    const created = await db.provider.createManyAndReturn({ data, select: { id: true, config: true } });
    await db.tally.createMany({ data: created.map(({ id }) => ({ providerId: id })) });
    for (const { id, config } of created) importedDigests[id] = urlDigest(JSON.parse(config));
  }
  await saveSetting(tx, { key: IMPORTED_URLS_KEY, value: importedDigests });
  tx.changed("providers");
  if (!common.paused) tx.publish({ type: "due", at: now.getTime() });
  return result;
}
