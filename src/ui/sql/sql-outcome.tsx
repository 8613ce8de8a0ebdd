import { Rows3, Table2 } from "lucide-react";
import type { ReactNode } from "react";
import type { SqlResult } from "@/server/api/types";
import { failureMessage, fieldErrors } from "../api/failure";
import { count } from "../kit/count";
import { Notice } from "../kit/notice";
import { EmptyState, Skeleton } from "../kit/states";
import { ExportLinks } from "../search/export-links";
import { ResultTable } from "./result-table";

type SqlOutcomeProps = { query: string | undefined; result: SqlResult | undefined; error: unknown };

export function SqlOutcome({ query, result, error }: SqlOutcomeProps): ReactNode {
  if (query === undefined) {
    return (
      <EmptyState icon={Table2} title="Ask the store anything">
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
        <EmptyState icon={Rows3} title="The query gave no rows" />
      )}
    </>
  );
}
