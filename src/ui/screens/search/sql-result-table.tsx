// biome-ignore-all lint/suspicious/noArrayIndexKey: two columns can have the same name, so the index is the key
import { useVirtualizer } from "@tanstack/react-virtual";
import clsx from "clsx";
import { type CSSProperties, type ReactNode, useMemo, useRef } from "react";
import type { SqlResult } from "@/server/api/types";

const ROW_PX = 32;
const SAMPLE_ROWS = 200;
const LONGEST_CELL = 1000;

/** `width` is in characters. */
type Column = { name: string; width: number; numeric: boolean };

/** Computes the column widths from the first rows only, so that the columns do not shift as other rows scroll in. */
function measureColumns({ columns, rows }: Pick<SqlResult, "columns" | "rows">): Column[] {
  return columns.map((name, index) => {
    const values = rows.slice(0, SAMPLE_ROWS).map((row) => row[index]);
    const longest = Math.max(name.length, 5, ...values.map((value) => String(value).length));
    return { name, width: Math.min(longest, 56) + 5, numeric: values.some((value) => typeof value === "number") };
  });
}

export function ResultTable({ columns, rows }: SqlResult): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const layout = useMemo(() => measureColumns({ columns, rows }), [columns, rows]);
  const virtualizer = useVirtualizer({
    count: rows.length,
    overscan: 12,
    useFlushSync: false,
    estimateSize: () => ROW_PX,
    getScrollElement: () => scroller.current,
  });
  const drawn = virtualizer.getVirtualItems();
  const undrawn = {
    "--above": `${drawn[0]?.start ?? 0}px`,
    "--below": `${virtualizer.getTotalSize() - (drawn.at(-1)?.end ?? 0)}px`,
  };

  return (
    <div
      ref={scroller}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard can scroll only what it can focus
      tabIndex={0}
      className="min-h-0 flex-1 overflow-auto font-mono text-xs -outline-offset-2 [overflow-anchor:none]"
    >
      <table
        aria-label="Rows"
        aria-rowcount={rows.length + 1}
        className="table-fixed border-separate border-spacing-0"
        style={{ width: `${layout.reduce((sum, { width }) => sum + width, 0)}ch` }}
      >
        <thead className="sticky top-0 bg-surface">
          <tr aria-rowindex={1}>
            {layout.map(({ name, width, numeric }, index) => (
              <th
                key={index}
                scope="col"
                style={{ width: `${width}ch` }}
                className={clsx(
                  "h-8 truncate border-edge border-b px-4 font-semibold",
                  numeric ? "text-right" : "text-left",
                )}
              >
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody
          style={undrawn as CSSProperties}
          className="before:block before:h-(--above) after:block after:h-(--below)"
        >
          {drawn.map(({ index }) => (
            <tr key={index} aria-rowindex={index + 2} className="hover:bg-wash">
              {rows[index]?.map((value, column) => {
                const text = String(value ?? "NULL").slice(0, LONGEST_CELL);
                return (
                  <td
                    key={column}
                    title={text}
                    className={clsx(
                      "h-8 truncate border-b px-4",
                      layout[column]?.numeric && "text-right",
                      value === null && "text-muted italic",
                    )}
                  >
                    {text}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
