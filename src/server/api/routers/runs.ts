import { cancelRun } from "../../engine/runs/operations";
import { logPageSchema, runPageSchema, runSchema } from "../../model/views/providers";
import { byId, id, longPage, page } from "../inputs";
import { procedure, router } from "../trpc";

export const runsRouter = router({
  list: procedure
    .meta({
      rest: "GET /providers/{id}/runs",
      summary: "List a provider's runs, the last first",
      output: runPageSchema,
    })
    .input(page.extend({ id }))
    .query(({ ctx, input: { id: providerId, ...page } }) => ctx.engine.store.read.runs({ providerId, ...page })),

  get: procedure
    .meta({ rest: "GET /runs/{id}", summary: "Get a run", output: runSchema })
    .input(byId)
    .query(({ ctx, input }) => ctx.engine.store.read.run(input.id)),

  log: procedure
    .meta({ rest: "GET /runs/{id}/log", summary: "Get the last lines of a run's log", output: logPageSchema })
    .input(longPage.unwrap().extend({ id }))
    .query(({ ctx, input }) => ctx.engine.store.read.runLog(input)),

  cancel: procedure
    .meta({ rest: "POST /runs/{id}/cancel", summary: "Cancel a run", output: runSchema })
    .input(byId)
    .mutation(({ ctx, input }) => cancelRun(ctx.engine, input.id)),
});
