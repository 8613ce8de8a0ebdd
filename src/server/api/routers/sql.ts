// The procedures of the read-only SQL console.
import { z } from "zod";
import type { SqlResult } from "../../model/views";
import { sqlResultSchema } from "../../model/views/system";
import type { Store } from "../../store";
import { procedure, router } from "../trpc";

const QUERY_LIMITS = { maxRows: 10_000, seconds: 5 };

/** A result is cut off once its rows are this many characters long as JSON. */
const MAX_RESULT_LENGTH = 16 * 1024 * 1024;

export const sqlQuery = z.object({ query: z.string().trim().min(1, "is empty").max(20_000) });

async function runQuery(store: Store, query: string): Promise<SqlResult> {
  const { columns, batches } = await store.console.run(query, QUERY_LIMITS);
  const rows: SqlResult["rows"] = [];
  let length = 0;
  while (length < MAX_RESULT_LENGTH) {
    const batch = await batches.next();
    // The generator's return value says whether the limit on rows cut the result off.
    if (batch.done) return { columns, rows, truncated: batch.value };
    rows.push(...batch.value);
    length += JSON.stringify(batch.value).length;
  }
  await batches.return(true);
  return { columns, rows, truncated: true };
}

export const sqlRouter = router({
  dialect: procedure.query(({ ctx }) => ctx.engine.store.console.dialect),

  run: procedure
    .meta({
      rest: "POST /sql",
      summary: "Run read-only SQL over the views items, providers and runs",
      output: sqlResultSchema,
      access: "read",
    })
    .input(sqlQuery)
    .mutation(({ ctx, input }) => runQuery(ctx.engine.store, input.query)),
});
