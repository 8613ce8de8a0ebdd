import { type ReactNode, useState } from "react";
import type { ImportPreview, ImportReport, Provider } from "@/server/api/types";
import { count } from "../kit/count";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";
import { runInProgress } from "../providers/health";
import { FilePicker } from "./file-picker";
import { FilePreview } from "./file-preview";
import { ImportProgress } from "./import-progress";
import { ReadingOptions } from "./reading-options";
import { ImportResult } from "./report";
import { ambiguitiesIn } from "./send-file";
import { type ImportState, useImport } from "./use-import";

const FORMATS = { csv: "CSV", json: "JSON", jsonl: "JSON Lines" };
const SEPARATORS: Record<string, string> = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };

function describe({ format, encoding, separator = "", total, isExport }: ImportPreview): string {
  if (isExport) return `Export of ${count(total, "item")}, with marks and dates · ${FORMATS[format]}`;
  return [FORMATS[format], encoding.toUpperCase(), SEPARATORS[separator], count(total, "item")]
    .filter(Boolean)
    .join(" · ");
}

function headlineOf({ stored, updated }: ImportReport): string {
  if (stored) return `Imported ${count(stored, "item")}`;
  return updated ? `Updated ${count(updated, "item")}` : "No new items";
}

function detailOf({ total, stored, updated }: ImportReport): string {
  const unchanged = total - stored - updated;
  const sentences = [
    stored > 0 && updated > 0 && `${count(updated, "item was", "items were")} updated.`,
    unchanged > 0 && `${count(unchanged, "item was", "items were")} here already, and did not change.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

export function ImportDialog({ provider, onClose }: { provider: Provider; onClose(): void }): ReactNode {
  const state = useImport(provider.id);
  const { data: report, isPending } = state.send;
  // A run that was open before, such as a listener's, is not the import.
  const [earlierRun] = useState(provider.run?.id);
  const run = runInProgress(provider);

  return (
    <Dialog title={`Import into ${provider.name}`} shape="medium" onClose={onClose}>
      {report && (
        <ImportResult headline={headlineOf(report)} detail={detailOf(report)} report={report} onClose={onClose} />
      )}
      {isPending && <ImportProgress run={run?.id === earlierRun ? undefined : run} />}
      {!report && !isPending && <ImportForm state={state} onClose={onClose} />}
    </Dialog>
  );
}

function ImportForm({ state, onClose }: { state: ImportState; onClose(): void }): ReactNode {
  const { file, options, preview, send } = state;
  const { data, isFetching } = preview;
  const isAmbiguous = Object.keys(ambiguitiesIn(preview.error)).length > 0;
  const problem = isAmbiguous ? "It can be read in more than one way" : "It cannot be read";
  return (
    <DialogForm
      submitLabel={data ? `Import ${count(data.total, "item")}` : "Import"}
      status={{ isPending: isFetching, error: send.error ?? (isAmbiguous ? null : preview.error) }}
      onSubmit={() => file && data && send.mutate(file)}
      onCancel={onClose}
    >
      <FilePicker
        hint="An export of items, or any CSV, JSON or JSON Lines file. Columns such as title, url and publishedAt fill an item's fields."
        file={file}
        about={isFetching ? "Reading…" : data ? describe(data) : problem}
        onChoose={state.choose}
      />
      {file && <ReadingOptions key={`${file.name} ${file.lastModified}`} {...state} />}
      {data && <FilePreview preview={data} timeZone={options.timezone || "UTC"} outdated={isFetching} />}
    </DialogForm>
  );
}
