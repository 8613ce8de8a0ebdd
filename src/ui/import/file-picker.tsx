import clsx from "clsx";
import { FileText, FileUp } from "lucide-react";
import type { ReactNode } from "react";

type FilePickerProps = {
  hint: string;
  file?: File;
  /** What is known of the chosen file. */
  about?: string;
  onChoose(file: File): void;
};

/** The input lies unseen over the whole box, so the browser itself takes a click, a key or a drop. */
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
          // The same file can then be chosen again, once it is mended.
          target.value = "";
        }}
      />
    </div>
  );
}
