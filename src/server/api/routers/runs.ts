import { cancelRun } from "../../engine/runs/operations";
import { byId, id, page } from "../inputs";
import { procedure, router } from "../trpc";

export const runsRouter = router({
  list: procedure
    .meta({ rest: "GET /providers/{providerId}/runs", summary: "List a provider's runs, the last first" })
    .input(page.extend({ providerId: id }))
    .query(({ ctx, input }) => ctx.engine.store.read.runs(input)),

  get: procedure
    .meta({ rest: "GET /runs/{id}", summary: "Get a run" })
    .input(byId)
    .query(({ ctx, input }) => ctx.engine.store.read.run(input.id)),

  log: procedure
    .meta({ rest: "GET /runs/{id}/log", summary: "Get the last lines of a run's log" })
    .input(byId)
    .query(({ ctx, input }) => ctx.engine.store.read.runLog(input.id)),

  cancel: procedure
    .meta({ rest: "POST /runs/{id}/cancel", summary: "Cancel a run" })
    .input(byId)
    .mutation(({ ctx, input }) => cancelRun(ctx.engine, input.id)),
});
