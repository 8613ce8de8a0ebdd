import clsx from "clsx";
import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { headline } from "@/core/alerts";
import type { ImportPreview, PreviewItem } from "@/server/api/types";
import { count } from "../kit/text";
import { SkippedLines } from "./import-result";

const SHOWN_ITEMS = 5;
const SHOWN_COLUMNS = 24;

function valuesOf({ data }: PreviewItem): string {
  if (!data || typeof data !== "object") return "";
  return Object.entries(data)
    .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
    .join(" · ");
}

/** Formats a date with the month as a word, so that a swapped day and month are easy to spot. */
function dateOf(iso: string, timeZone: string): string {
  const date = new Date(iso);
  const isMidnight = date.toLocaleTimeString("en-GB", { timeZone }) === "00:00:00";
  return date.toLocaleString(undefined, { timeZone, dateStyle: "medium", timeStyle: isMidnight ? undefined : "short" });
}

type FilePreviewProps = { preview: ImportPreview; timeZone: string; outdated: boolean };

export function FilePreview({ preview, timeZone, outdated }: FilePreviewProps): ReactNode {
  const { isExport, items, notes, skipped } = preview;
  // In one of the app's own exports, each standard column fills the field of the same name. Those columns are left out,
  // so that only the ones that the user has added are listed.
  const columns = preview.columns.filter(({ name, target }) => !isExport || name !== target);
  return (
    <div aria-busy={outdated} className={clsx("space-y-4 transition-opacity", outdated && "opacity-50")}>
      <ul aria-label="Columns" className="flex flex-wrap items-center gap-1.5 text-xs empty:hidden">
        {columns.slice(0, SHOWN_COLUMNS).map(({ name, target }) => (
          <li key={name} className="flex max-w-full items-center gap-1 rounded-md bg-wash px-2 py-1">
            <span className="truncate font-medium">{name}</span>
            <ArrowRight aria-label="fills" className="size-3 text-muted" />
            <span className="truncate text-muted">{target}</span>
          </li>
        ))}
        {columns.length > SHOWN_COLUMNS && <li className="text-muted">and {columns.length - SHOWN_COLUMNS} more</li>}
      </ul>
      {items.length > 0 && (
        <ul aria-label="Preview" className="divide-y rounded-lg border">
          {items.slice(0, SHOWN_ITEMS).map((item, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: previewed items have no id, and never move
            <li key={index} className="flex items-baseline justify-between gap-3 px-3 py-1.5">
              <div className="min-w-0">
                <p className="truncate font-medium">{headline(item)}</p>
                <p className="truncate text-muted text-xs">{valuesOf(item)}</p>
              </div>
              <span className="shrink-0 text-muted text-xs tabular-nums">
                {item.publishedAt && dateOf(item.publishedAt, timeZone)}
              </span>
            </li>
          ))}
        </ul>
      )}
      {notes.length > 0 && <p className="wrap-anywhere whitespace-pre-line text-muted text-xs">{notes.join("\n")}</p>}
      <SkippedLines heading={`${count(skipped, "row")} will be skipped`} {...preview} />
    </div>
  );
}
