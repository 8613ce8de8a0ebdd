// Imports a CSV or JSON file of items into a provider. A separate thread reads the file and takes its rows through
// intake, and this code stores the batches that the thread sends.
import { dirname, join } from "node:path";
import { recordSkipped } from "../../files/errors";
import type { ItemsJob } from "../../files/protocol";
import { readInThread } from "../../files/read-in-thread";
import { explainFullDisk, openSpool } from "../../files/spool";
import { spoolUpload } from "../../files/upload";
import { AppError, messageOf } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { FileReading, ImportOptions, ImportPreview, ImportReport, LogLine, Skipped } from "../../model/views";
import type { ProviderRecord } from "../../store";
import type { BatchResult, Remark } from "../../store/writes";
import { watchCancel } from "../bus";
import type { EngineContext } from "../context";
import { requireManualProvider } from "../posting";

/** `id` is the provider's. The request's body is not read until it is clear that the provider accepts imports. */
type Upload = { id: number; options: ImportOptions; request: Request };

const LINES_NAMED = 5;

/** Notes for the import's report. Each is followed by the numbers of the lines that it applies to. */
const REMARKS: Record<Remark, string> = {
  otherKey: 'Where an item of another provider had the same key, "#" and the old id were added to the key',
  future: "Times of receipt or change that lie in the future were set to the time of the import",
  outdated: "Items that have changed since the export keep their newer content",
  spared: "Stored values were kept where the file differs only as a spreadsheet makes it, such as 7 for 007",
  marksKept: "An import only adds marks, so items that are read or starred here stay so",
  timeKept: "Items that were here already keep the time at which they were received",
};

/** Adds up the results of storing each batch. */
class ImportTotals {
  stored = 0;
  updated = 0;
  readonly #rejected: Skipped = { skipped: 0, problems: [] };
  readonly #remarks = new Map<Remark, { count: number; lines: number[] }>();

  add({ stored, updated, problems, remarks }: BatchResult): void {
    this.stored += stored;
    this.updated += updated;
    for (const problem of problems) recordSkipped(this.#rejected, problem);
    for (const [remark, lines] of Object.entries(remarks) as [Remark, number[]][]) {
      const before = this.#remarks.get(remark) ?? { count: 0, lines: [] };
      const first = [...before.lines, ...lines].sort((a, b) => a - b).slice(0, LINES_NAMED);
      this.#remarks.set(remark, { count: before.count + lines.length, lines: first });
    }
  }

  /**
   * Returns the file thread's report, with the rows that the store rejected counted as skipped, and with a note for
   * each of the store's remarks.
   */
  complete(reading: FileReading): FileReading {
    const problems = [...reading.problems, ...this.#rejected.problems].sort((a, b) => a.line - b.line);
    const notes = [...this.#remarks].map(([remark, { count, lines }]) => {
      const more = count > lines.length ? ` and ${(count - lines.length).toLocaleString("en")} more` : "";
      return `${REMARKS[remark]}: ${count === 1 ? "line" : "lines"} ${lines.join(", ")}${more}.`;
    });
    return {
      ...reading,
      total: reading.total - this.#rejected.skipped,
      skipped: reading.skipped + this.#rejected.skipped,
      problems: problems.slice(0, LIMITS.problemsListed),
      notes: [...reading.notes, ...notes],
    };
  }
}

/** Turns the report into lines for the run's log, where the owner can find it if they did not wait for the response. */
function reportAsLog({ notes, problems, skipped }: FileReading, { updated }: ImportTotals, now: Date): LogLine[] {
  const at = now.toISOString();
  const messages = updated ? [`Items that were here already and were updated: ${updated}.`, ...notes] : notes;
  const log = messages.slice(0, LIMITS.logLines / 2).map((message): LogLine => ({ at, level: "info", message }));
  const listed = problems.slice(0, LIMITS.logLines - log.length - 1);
  for (const { line, cause } of listed) log.push({ at, level: "warn", message: `Skipped line ${line}. ${cause}` });
  if (skipped > listed.length) log.push({ at, level: "warn", message: `Skipped ${skipped - listed.length} more.` });
  return log;
}

/**
 * Saves the upload to a temporary file for as long as `work` takes. The file is in the data folder, because the
 * system's temporary folder may be in memory.
 */
async function withSavedFile<Result extends FileReading>(
  { registry }: EngineContext,
  { request, options, provider }: Upload & { provider: ProviderRecord },
  work: (job: ItemsJob) => Promise<Result>,
): Promise<Result> {
  const folder = join(dirname(registry.folder), "cache");
  const open = (): ReturnType<typeof openSpool> =>
    openSpool(folder).catch((error) => Promise.reject(explainFullDisk(error)));
  await using spool = await open();
  await using scratch = await open();
  const { file, notes } = await spoolUpload(request, { spool, folder }, options);
  return await work({
    file,
    notes,
    scratch: { fd: scratch.fd, folder },
    options,
    provider: { id: provider.id, name: provider.name },
  });
}

export async function previewImport(context: EngineContext, upload: Upload): Promise<ImportPreview> {
  const provider = await requireManualProvider(context, upload.id, "Import into");
  return withSavedFile(context, { ...upload, provider }, (job) =>
    readInThread({ type: "preview", ...job }, { signal: upload.request.signal }),
  );
}

async function runImport(
  { store, bus, clock, stopping }: EngineContext & { stopping: AbortSignal },
  // The provider's count of `failures` goes back to `finishRun` unchanged, since a bad file says nothing about the
  // provider's health.
  { id, failures }: ProviderRecord,
  job: ItemsJob,
): Promise<ImportReport> {
  const runId = await store.write.startImport(id);
  using cancellation = watchCancel(bus, runId);
  const totals = new ImportTotals();
  try {
    const fileReading = await readInThread(
      { type: "items", ...job },
      {
        signal: cancellation.signal,
        async onBatch({ percent, ...batch }) {
          const [result] = await Promise.all([
            store.write.storeImported({ runId, batch }),
            store.write.reportProgress({ runId, percent, message: "Importing a file" }),
          ]);
          totals.add(result);
        },
      },
    );
    const reading = totals.complete(fileReading);
    await store.write.finishRun({ runId, failures, log: reportAsLog(reading, totals, clock.now()) });
    return { stored: totals.stored, updated: totals.updated, runId, ...reading };
  } catch (error) {
    if (stopping.aborted)
      throw new AppError("unavailable", "The app is shutting down. The items imported so far are kept.");
    await store.write.finishRun({ runId, failures, log: [], error: messageOf(error) });
    if (!(error instanceof AppError) || totals.stored + totals.updated === 0) throw error;
    const done = `The items imported so far are kept: ${totals.stored} new and ${totals.updated} updated.`;
    throw new AppError(error.code, `${error.message} ${done} Importing the file again adds the rest.`, error.fields);
  }
}

/**
 * Stores a file's items, one batch in each transaction, without alerting anybody. An import is a run, so it shows its
 * progress and can be cancelled.
 */
export async function importItems(
  context: EngineContext & { stopping: AbortSignal },
  upload: Upload,
): Promise<ImportReport> {
  const provider = await requireManualProvider(context, upload.id, "Import into");
  return withSavedFile(context, { ...upload, provider }, (job) => runImport(context, provider, job));
}
