import { readInThread } from "../../files/read-in-thread";
import { AppError, messageOf } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { FileReading, ImportOptions, ImportPreview, ImportReport, LogLine } from "../../model/views";
import type { Parts } from "../parts";
import { manualProvider } from "../posting";
import { watchCancel } from "../runs/cancel";

/** The file is read only once the provider is known to take it. */
type Upload = { id: number; options: ImportOptions; readFile(): Promise<Uint8Array> };

/** The run's log keeps the report for an owner who did not wait for the answer. */
function logOf({ notes, problems }: FileReading, now: Date): LogLine[] {
  const at = now.toISOString();
  return [
    ...notes.map((message): LogLine => ({ at, level: "info", message })),
    ...problems.map(({ line, cause }): LogLine => ({ at, level: "warn", message: `Skipped line ${line}. ${cause}` })),
  ].slice(0, LIMITS.logLines);
}

export async function previewImport(parts: Parts, upload: Upload, signal: AbortSignal): Promise<ImportPreview> {
  await manualProvider(parts, upload.id, "Import into");
  return readInThread({ type: "preview", bytes: await upload.readFile(), options: upload.options }, { signal });
}

/** Stores a file's items as backfill, a batch to a transaction. It is a run, so it shows progress and can be cancelled. */
export async function importItems(
  parts: Parts & { stopping: AbortSignal },
  { id, options, readFile }: Upload,
): Promise<ImportReport> {
  const { store, bus, clock } = parts;
  // A bad file says nothing of the provider's health, so its count of failures stays as it is.
  const { failures } = await manualProvider(parts, id, "Import into");
  const bytes = await readFile();
  const runId = await store.write.startImport(id);
  using cancel = watchCancel(bus, runId);
  try {
    const reading = await readInThread(
      { type: "items", bytes, options },
      {
        signal: cancel.signal,
        async onBatch({ items, skipped, percent }) {
          await Promise.all([
            store.write.storeEmitted({ runId, harvest: { items, skipped, backfill: true } }),
            store.write.reportProgress({ runId, percent, message: "Importing a file" }),
          ]);
        },
      },
    );
    await store.write.finishRun({ runId, failures, log: logOf(reading, clock.now()) });
    return { stored: (await store.read.run(runId)).stored, runId, ...reading };
  } catch (error) {
    if (parts.stopping.aborted) throw new AppError("unavailable", "The app is shutting down. What was imported stays.");
    await store.write.finishRun({ runId, failures, log: [], error: messageOf(error) });
    throw error;
  }
}
