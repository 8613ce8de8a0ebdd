// The form fields that the item import and the OPML import share.
import clsx from "clsx";
import { FileText, FileUp } from "lucide-react";
import type { ReactNode } from "react";
import { Field, Select } from "../kit/fields";

/** The options that say how to read an ambiguous file, each with its possible values and their labels. */
export const CHOICES = {
  dateOrder: {
    label: "Date order",
    values: { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
  },
  decimal: { label: "Decimal mark", values: { point: "Point (1,234.5)", comma: "Comma (1.234,5)" } },
  separator: { label: "Separator", values: { ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar" } },
  encoding: {
    label: "Encoding",
    values: {
      "utf-8": "Unicode (UTF-8)",
      "windows-1252": "Western (windows-1252)",
      macintosh: "Western (Mac)",
      cp850: "Western (DOS)",
      "windows-1250": "Central European (windows-1250)",
      "iso-8859-2": "Central European (iso-8859-2)",
      "windows-1257": "Baltic (windows-1257)",
      "windows-1251": "Cyrillic (windows-1251)",
      "koi8-r": "Cyrillic (koi8-r)",
      "windows-1253": "Greek (windows-1253)",
      "windows-1254": "Turkish (windows-1254)",
      "windows-1255": "Hebrew (windows-1255)",
      "windows-1256": "Arabic (windows-1256)",
      "windows-874": "Thai (windows-874)",
      "windows-1258": "Vietnamese (windows-1258)",
      gb18030: "Simplified Chinese (gb18030)",
      big5: "Traditional Chinese (big5)",
      shift_jis: "Japanese (shift_jis)",
      "euc-jp": "Japanese (euc-jp)",
      "euc-kr": "Korean (euc-kr)",
    },
  },
} satisfies Record<string, OptionChoices>;

export type OptionChoices = {
  label: string;
  /** The label for choosing no value. The default is "Automatic". */
  unset?: string;
  values: Record<string, string>;
};

type OptionFieldProps = {
  choice: OptionChoices;
  value?: string;
  /** True if the file is ambiguous, so that the user must choose a value. */
  required?: boolean;
  onChange(value: string): void;
};

export function OptionField({ choice, value = "", required, onChange }: OptionFieldProps): ReactNode {
  return (
    <Field label={choice.label}>
      {(control) => (
        <Select {...control} required={required} value={value} onChange={(event) => onChange(event.target.value)}>
          <option value="">{required ? "Choose…" : (choice.unset ?? "Automatic")}</option>
          {Object.entries(choice.values).map(([key, label]) => (
            <option key={key} value={key}>
              {label}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}

type FilePickerProps = {
  hint: string;
  file?: File;
  /** A short description of the chosen file. */
  about?: string;
  onChoose(file: File): void;
};

/** A box for choosing a file. An invisible file input covers it, so the browser handles clicks, keys and drops. */
export function FilePicker({ hint, file, about, onChoose }: FilePickerProps): ReactNode {
  const Icon = file ? FileText : FileUp;
  return (
    <div
      className={clsx(
        "relative flex items-center gap-3 rounded-lg border outline-accent hover:bg-wash/50 has-focus-visible:outline-2",
        file ? "p-2.5" : "flex-col border-edge border-dashed px-5 py-8 text-center",
      )}
    >
      <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-wash text-muted">
        <Icon />
      </span>
      <div className="min-w-0 flex-1">
        <p className="truncate font-medium">{file?.name ?? "Choose a file, or drop one here"}</p>
        <p className="text-muted text-xs">{file ? about : hint}</p>
      </div>
      {file && <span className="pr-1 font-medium text-muted">Change</span>}
      <input
        type="file"
        aria-label="File"
        required={!file}
        className="absolute inset-0 size-full cursor-pointer opacity-0 file:cursor-pointer"
        onChange={({ target }) => {
          if (target.files?.[0]) onChoose(target.files[0]);
          // Clearing the input lets the user choose the same file again after fixing it.
          target.value = "";
        }}
      />
    </div>
  );
}
