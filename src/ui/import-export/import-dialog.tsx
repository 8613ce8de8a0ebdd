import { skipToken, type UseMutationResult, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { ImportOptions, ImportPreview, ImportReport, Provider, Run } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit, useFormEdit } from "../api/edits";
import { Button } from "../kit/button";
import { Dialog, DialogForm } from "../kit/dialog";
import { Disclosure } from "../kit/fields";
import { Notice, ProgressBar } from "../kit/indicators";
import { count } from "../kit/text";
import { allZones, zoneName } from "../kit/time-zones";
import { runInProgress } from "../providers/health";
import { CHOICES, FilePicker, type OptionChoices, OptionField } from "./file-fields";
import { FilePreview } from "./file-preview";
import { ImportResult } from "./import-result";
import { ambiguitiesIn, sendFile } from "./send-file";

const FORMATS = { csv: "CSV", json: "JSON", jsonl: "JSON Lines" };
const SEPARATORS: Record<string, string> = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };

const HEADER_LINES = Array.from({ length: 30 }, (_, index) => String(index + 1));
const ZONES = Object.fromEntries(allZones().map((zone) => [zone, zoneName(zone)]));
const CSV_ONLY: ImportOption[] = ["separator", "headerLine", "decimal"];

type ImportOption = keyof ImportOptions;

type ImportState = {
  file?: File;
  options: Partial<Record<ImportOption, string>>;
  preview: UseQueryResult<ImportPreview>;
  send: UseMutationResult<ImportReport, Error, File>;
  choose(file: File): void;
  setOption(name: ImportOption, value: string): void;
};

/** Holds the state of an import. It fetches a preview when a file is chosen, and again whenever an option changes. */
function useImport(providerId: number): ImportState {
  const path = `/providers/${providerId}/import`;
  const [{ file, fileVersion }, setChosen] = useState<{ file?: File; fileVersion: number }>({ fileVersion: 0 });
  const [options, setOptions] = useState<ImportState["options"]>({});

  const preview = useQuery({
    queryKey: ["import preview", providerId, fileVersion, options],
    queryFn: file
      ? ({ signal }) => sendFile<ImportPreview>(path, { file, query: { ...options, preview: true }, signal })
      : skipToken,
    placeholderData: (last, query) => (query?.queryKey[2] === fileVersion ? last : undefined),
    retry: false,
    staleTime: Infinity,
    gcTime: 0,
  });
  const send = useFormEdit({
    send: (file: File) => sendFile<ImportReport>(path, { file, query: options }),
    changes: [],
  });

  return {
    file,
    options,
    preview,
    send,
    choose(chosen): void {
      setChosen({ file: chosen, fileVersion: fileVersion + 1 });
      setOptions({});
      send.reset();
    },
    setOption(name, value): void {
      setOptions({ ...options, [name]: value });
      send.reset();
    },
  };
}

function describe({ format, encoding, separator = "", total, isExport }: ImportPreview): string {
  if (isExport) return `Export of ${count(total, "item")}, with read state, stars and dates · ${FORMATS[format]}`;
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
    unchanged > 0 && `${count(unchanged, "item was", "items were")} already stored and did not change.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

export function ImportDialog({ provider, onClose }: { provider: Provider; onClose(): void }): ReactNode {
  const state = useImport(provider.id);
  const { data: report, isPending } = state.send;
  // A run that was already in progress when the dialog opened, such as a listener's, is not the import's run.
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

  function describeFile(): string {
    if (isFetching) return "Reading…";
    if (data) return describe(data);
    return isAmbiguous ? "This file can be read in more than one way" : "This file cannot be read";
  }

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
        about={describeFile()}
        onChoose={state.choose}
      />
      {file && <ReadingOptions key={`${file.name} ${file.lastModified}`} {...state} />}
      {data && <FilePreview preview={data} timeZone={options.timezone || "UTC"} outdated={isFetching} />}
    </DialogForm>
  );
}

const asValues = (names: string[]): OptionChoices["values"] => Object.fromEntries(names.map((name) => [name, name]));

/**
 * The options for reading the file, collapsed under "Reading options". An option that the server could not decide, such
 * as the date order of 01/02/2026, is shown above them instead, and stays there once the user has chosen a value.
 */
function ReadingOptions({ options, preview, setOption }: ImportState): ReactNode {
  const [ambiguous, cause] = (Object.entries(ambiguitiesIn(preview.error))[0] ?? []) as [ImportOption?, string?];
  const [asked, setAsked] = useState<ImportOption[]>([]);
  if (ambiguous && !asked.includes(ambiguous)) setAsked([...asked, ambiguous]);

  const columns = preview.data?.columns.map(({ name }) => name) ?? (options.dateColumn ? [options.dateColumn] : []);
  const choices: Record<ImportOption, OptionChoices> = {
    dateColumn: { label: "Date column", values: asValues(columns) },
    timezone: { label: "Time zone", unset: "UTC", values: ZONES },
    ...CHOICES,
    headerLine: { label: "Header on line", values: asValues(HEADER_LINES) },
  };
  const isJson = preview.data && preview.data.format !== "csv";
  const others = (Object.keys(choices) as ImportOption[]).filter(
    (name) =>
      !asked.includes(name) &&
      !(isJson && CSV_ONLY.includes(name)) &&
      !(name === "dateColumn" && preview.data?.isExport),
  );

  const fields = (names: ImportOption[]): ReactNode => (
    <div className="grid grid-cols-2 gap-3">
      {names.map((name) => (
        <OptionField
          key={name}
          choice={choices[name]}
          value={options[name]}
          required={name === ambiguous}
          onChange={(value) => setOption(name, value)}
        />
      ))}
    </div>
  );

  return (
    <>
      {cause && (
        <Notice tone="warn" role="alert">
          {cause}
        </Notice>
      )}
      {asked.length > 0 && fields(asked)}
      <Disclosure label="Reading options">{fields(others)}</Disclosure>
    </>
  );
}

/** Shows the progress of an import. `run` is undefined while the file is still uploading. */
function ImportProgress({ run }: { run?: Run }): ReactNode {
  const stop = useEdit({ send: (id: number) => api.runs.cancel.mutate({ id }), changes: [] });
  return (
    <>
      <div className="space-y-2 p-5">
        <p className="flex justify-between gap-3">
          <span className="font-medium">{run?.message ?? "Sending the file"}</span>
          <span className="text-muted tabular-nums">{!!run?.stored && `${count(run.stored, "item")} stored`}</span>
        </p>
        <ProgressBar label="Progress of the import" percent={run?.percent ?? null} className="h-1.5" />
        <p className="text-muted text-xs">
          The import continues if you close this dialog. You can find its report in the provider's runs.
        </p>
      </div>
      <div className="flex justify-end border-t px-5 pt-3 pb-[max(0.75rem,env(safe-area-inset-bottom))]">
        <Button disabled={!run} busy={stop.isPending} onClick={() => run && stop.mutate(run.id)}>
          Stop
        </Button>
      </div>
    </>
  );
}
