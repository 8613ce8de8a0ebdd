import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { buttonClass } from "../kit/button";

const FORMATS = { csv: ["CSV", "CSV"], jsonl: ["JSONL", "JSON Lines"] };

/** Download links that export items, or the result of an SQL query, as CSV and as JSON Lines. */
export function ExportLinks({
  of,
  parameters,
}: {
  of: "items" | "sql";
  parameters: Record<string, string>;
}): ReactNode {
  return Object.entries(FORMATS).map(([format, [short, long]]) => (
    <a
      key={format}
      download
      href={`/api/v1/export/${of}?${new URLSearchParams({ ...parameters, format })}`}
      aria-label={`Export as ${short}`}
      title={`Export as ${long}`}
      className={buttonClass("ghost")}
    >
      <Download />
      {short}
    </a>
  ));
}
