import { type ReactNode, useState } from "react";
import { Disclosure } from "../kit/disclosure";
import { Notice } from "../kit/notice";
import { allZones, zoneName } from "../time/zone";
import { ChoiceField } from "./choice-field";
import { CHOICES, type Choice } from "./choices";
import { unsettledIn } from "./send-file";
import type { ImportState, Option } from "./use-import";

const HEADER_LINES = Array.from({ length: 30 }, (_, index) => String(index + 1));
const ZONES = Object.fromEntries(allZones().map((zone) => [zone, zoneName(zone)]));
const CSV_ONLY: Option[] = ["separator", "headerLine", "decimal"];

const asValues = (names: string[]): Choice["values"] => Object.fromEntries(names.map((name) => [name, name]));

/** An option that the file leaves open is asked for in plain view, and stays there. The rest are folded away. */
export function ReadingOptions({ options, preview, setOption }: ImportState): ReactNode {
  const [open, cause] = (Object.entries(unsettledIn(preview.error))[0] ?? []) as [Option?, string?];
  const [asked, setAsked] = useState<Option[]>([]);
  if (open && !asked.includes(open)) setAsked([...asked, open]);

  const columns = preview.data?.columns.map(({ name }) => name) ?? (options.dateColumn ? [options.dateColumn] : []);
  const choices: Record<Option, Choice> = {
    dateColumn: { label: "Date column", values: asValues(columns) },
    timezone: { label: "Time zone", unset: "UTC", values: ZONES },
    ...CHOICES,
    headerLine: { label: "Header on line", values: asValues(HEADER_LINES) },
  };
  const isJson = preview.data && preview.data.format !== "csv";
  const others = (Object.keys(choices) as Option[]).filter(
    (name) =>
      !asked.includes(name) &&
      !(isJson && CSV_ONLY.includes(name)) &&
      !(name === "dateColumn" && preview.data?.isExport),
  );

  const fields = (names: Option[]): ReactNode => (
    <div className="grid grid-cols-2 gap-3">
      {names.map((name) => (
        <ChoiceField
          key={name}
          choice={choices[name]}
          value={options[name]}
          needed={name === open}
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
