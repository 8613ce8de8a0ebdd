import { Play } from "lucide-react";
import type { ReactNode } from "react";
import { VIEWS } from "./views";

type SqlReferenceProps = {
  examples: Record<string, string>;
  onExample(query: string): void;
  onName(name: string): void;
};

export function SqlReference({ examples, onExample, onName }: SqlReferenceProps): ReactNode {
  return (
    <div className="card shrink-0 px-4 py-3 lg:w-80 lg:overflow-y-auto">
      <h2 className="eyebrow mb-1">Examples</h2>
      <ul aria-label="Examples" className="-mx-2">
        {Object.entries(examples).map(([name, query]) => (
          <li key={name}>
            <button
              type="button"
              onClick={() => onExample(query)}
              className="flex h-7 w-full items-center gap-2 rounded-md px-2 hover:bg-wash pointer-coarse:h-9"
            >
              <Play className="size-3 text-muted" />
              {name}
            </button>
          </li>
        ))}
      </ul>
      <h2 className="eyebrow mt-3 border-t pt-3">Views</h2>
      {Object.entries(VIEWS).map(([view, columns]) => (
        <div key={view} className="mt-2 font-mono text-xs">
          <h3 className="font-semibold">{view}</h3>
          <ul aria-label={`Columns of ${view}`} className="-mx-1 flex flex-wrap">
            {columns.map((column) => (
              <li key={column}>
                <button
                  type="button"
                  title="Insert at the cursor"
                  onClick={() => onName(column)}
                  className="h-6 min-w-6 rounded px-1 text-muted hover:bg-wash hover:text-ink"
                >
                  {column}
                </button>
              </li>
            ))}
          </ul>
        </div>
      ))}
    </div>
  );
}
