import { useMutation, useQuery } from "@tanstack/react-query";
import { Play, Rows3, Table2 } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useRef } from "react";
import type { SqlResult } from "@/server/api/types";
import { trpc } from "../../api/client";
import { failureMessage, fieldErrors } from "../../api/failure";
import { ExportLinks } from "../../import-export/export-links";
import { Button } from "../../kit/button";
import { commandKey, Key, Notice } from "../../kit/indicators";
import { EmptyState, Skeleton } from "../../kit/states";
import { count } from "../../kit/text";
import { examplesFor, FIRST_EXAMPLE, SqlReference } from "./sql-reference";
import { ResultTable } from "./sql-result-table";

const NOTES = {
  SQLite: "SQLite, read-only. Dates are ISO 8601 text in UTC.",
  PostgreSQL: "PostgreSQL, read-only. Dates are timestamps in UTC, and JSON is jsonb.",
};

type SqlConsoleProps = { text: string | undefined; onChange(text: string): void; onClose(): void };

export function SqlConsole({ text = FIRST_EXAMPLE, onChange }: SqlConsoleProps): ReactNode {
  const editor = useRef<HTMLTextAreaElement>(null);
  const dialect = useQuery(trpc.sql.dialect.queryOptions(undefined, { staleTime: Infinity })).data;
  const run = useMutation(trpc.sql.run.mutationOptions({ gcTime: 0 }));

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (!run.isPending) run.mutate({ query: text });
  }

  function tryExample(query: string): void {
    onChange(query);
    run.mutate({ query });
    editor.current?.scrollIntoView({ block: "nearest" });
  }

  function insert(name: string): void {
    const area = editor.current;
    if (!area) return;
    area.setRangeText(name, area.selectionStart, area.selectionEnd, "end");
    area.focus();
    onChange(area.value);
  }

  return (
    <div className="flex min-h-0 flex-1 gap-3 max-lg:flex-col max-lg:overflow-y-auto">
      <div className="flex min-w-0 flex-1 flex-col gap-3">
        <div className="card shrink-0 has-[textarea:focus-visible]:border-accent">
          <textarea
            ref={editor}
            aria-label="SQL query"
            autoCapitalize="off"
            spellCheck={false}
            rows={6}
            value={text}
            onChange={(event) => onChange(event.target.value)}
            onKeyDown={onKeyDown}
            className="block max-h-[40dvh] w-full resize-y px-4 py-3 font-mono leading-relaxed outline-none pointer-coarse:text-lg"
          />
          <div className="flex items-center gap-1 border-t py-2 pr-2 pl-4">
            <p className="mr-auto text-muted text-xs">{dialect && NOTES[dialect]}</p>
            <span className="mr-1.5 flex gap-1 max-sm:hidden">
              <Key>{commandKey()}</Key>
              <Key>Enter</Key>
            </span>
            <Button variant="primary" icon={Play} busy={run.isPending} onClick={() => run.mutate({ query: text })}>
              Run
            </Button>
          </div>
        </div>
        <section aria-label="Result" className="card flex min-h-0 flex-col overflow-hidden max-lg:h-96 lg:flex-1">
          <SqlOutcome query={run.variables?.query} result={run.data} error={run.error} />
        </section>
      </div>
      <SqlReference examples={dialect ? examplesFor(dialect) : {}} onExample={tryExample} onName={insert} />
    </div>
  );
}

type SqlOutcomeProps = { query: string | undefined; result: SqlResult | undefined; error: unknown };

function SqlOutcome({ query, result, error }: SqlOutcomeProps): ReactNode {
  if (query === undefined) {
    return (
      <EmptyState icon={Table2} title="Query your data with SQL">
        Run a query over items, providers and runs, or start from an example.
      </EmptyState>
    );
  }
  if (error) {
    return (
      <Notice tone="bad" role="alert" className="m-3">
        {query.trim() ? (fieldErrors(error).query ?? failureMessage(error)) : "Write a query first."}
      </Notice>
    );
  }
  if (!result) return <Skeleton />;
  const rows = count(result.rows.length, "row");
  return (
    <>
      <div className="flex h-11 shrink-0 items-center border-b pr-1.5 pl-4">
        <p role="status" className="mr-auto text-muted text-xs">
          {rows}
        </p>
        <ExportLinks of="sql" parameters={{ query }} />
      </div>
      {result.truncated && (
        <Notice tone="warn" className="rounded-none px-4">
          The result was cut off after {rows}. Narrow the query, or export it to get more.
        </Notice>
      )}
      {result.rows.length > 0 ? (
        <ResultTable {...result} />
      ) : (
        <EmptyState icon={Rows3} title="The query returned no rows" />
      )}
    </>
  );
}
