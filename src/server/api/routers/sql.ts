import { z } from "zod";
import type { SqlResult } from "../../model/views";
import { sqlResultSchema } from "../../model/views/system";
import type { Store } from "../../store";
import { procedure, router } from "../trpc";

const LIMITS = { maxRows: 10_000, seconds: 5 };
const MAX_SIZE = 16 * 1024 * 1024;

export const sqlQuery = z.object({ query: z.string().trim().min(1, "is empty").max(20_000) });

async function resultOf(store: Store, query: string): Promise<SqlResult> {
  const { columns, batches } = await store.console.run(query, LIMITS);
  const rows: SqlResult["rows"] = [];
  for (let size = 0; size < MAX_SIZE; ) {
    const batch = await batches.next();
    if (batch.done) return { columns, rows, truncated: batch.value };
    rows.push(...batch.value);
    size += JSON.stringify(batch.value).length;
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
    .mutation(({ ctx, input }) => resultOf(ctx.engine.store, input.query)),
});
