import { type ReactNode, useState } from "react";
import { Disclosure } from "../kit/disclosure";
import { Notice } from "../kit/notice";
import { allZones, zoneName } from "../time/zone";
import { OptionField } from "./choice-field";
import { CHOICES, type OptionChoices } from "./choices";
import { ambiguitiesIn } from "./send-file";
import type { ImportOption, ImportState } from "./use-import";

const HEADER_LINES = Array.from({ length: 30 }, (_, index) => String(index + 1));
const ZONES = Object.fromEntries(allZones().map((zone) => [zone, zoneName(zone)]));
const CSV_ONLY: ImportOption[] = ["separator", "headerLine", "decimal"];

const asValues = (names: string[]): OptionChoices["values"] => Object.fromEntries(names.map((name) => [name, name]));

/** An option that the file leaves open is asked for in plain view, and stays there. The rest are folded away. */
export function ReadingOptions({ options, preview, setOption }: ImportState): ReactNode {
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
