import { z } from "zod";
import { placeSchema } from "../../model/layout";
import { dashboardPageSchema, dashboardSchema } from "../../model/views/displays";
import { byId, id, longPage, name } from "../inputs";
import { procedure, router } from "../trpc";

const fields = z.object({ name: name.min(1, "must not be empty") });

export const dashboardsRouter = router({
  list: procedure
    .meta({ rest: "GET /dashboards", summary: "List dashboards", output: dashboardPageSchema })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.dashboards(input)),

  create: procedure
    .meta({ rest: "POST /dashboards", summary: "Add a dashboard", output: dashboardSchema })
    .input(fields)
    .mutation(({ ctx, input }) => ctx.engine.store.write.createDashboard(input)),

  update: procedure
    .meta({ rest: "PATCH /dashboards/{id}", summary: "Rename a dashboard", output: dashboardSchema })
    .input(fields.extend({ id }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.renameDashboard(input)),

  delete: procedure
    .meta({ rest: "DELETE /dashboards/{id}", summary: "Delete a dashboard, moving its panels to the first" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteDashboard(input.id)),

  saveLayout: procedure
    .meta({ rest: "PUT /dashboards/{id}/layout", summary: "Place a dashboard's panels" })
    .input(byId.extend({ panels: z.array(z.object({ id, place: placeSchema })).max(500) }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.saveLayout(input)),
});
