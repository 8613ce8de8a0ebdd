// The procedures for dashboards, and for the panels on them.
import { z } from "zod";
import { HOUR_MS } from "@/common/time";
import { withoutSecrets } from "../../engine/plugins/secrets";
import { placeSchema } from "../../model/display-settings";
import { AppError } from "../../model/errors";
import { dashboardPageSchema, dashboardSchema } from "../../model/views/displays";
import { byId, id, longPage, nonEmptyName } from "../inputs";
import { procedure, router } from "../trpc";

const dashboardFields = z.object({ name: nonEmptyName });

export const dashboardsRouter = router({
  list: procedure
    .meta({ rest: "GET /dashboards", summary: "List dashboards", output: dashboardPageSchema })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.dashboards(input)),

  create: procedure
    .meta({ rest: "POST /dashboards", summary: "Add a dashboard", output: dashboardSchema })
    .input(dashboardFields)
    .mutation(({ ctx, input }) => ctx.engine.store.write.createDashboard(input)),

  update: procedure
    .meta({ rest: "PATCH /dashboards/{id}", summary: "Rename a dashboard", output: dashboardSchema })
    .input(dashboardFields.extend({ id }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.renameDashboard(input)),

  delete: procedure
    .meta({
      rest: "DELETE /dashboards/{id}",
      summary: "Delete a dashboard, and move its panels to the first dashboard",
    })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteDashboard(input.id)),

  saveLayout: procedure
    .meta({ rest: "PUT /dashboards/{id}/layout", summary: "Set the position and size of a dashboard's panels" })
    .input(byId.extend({ panels: z.array(z.object({ id, place: placeSchema })).max(500) }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.saveLayout(input)),
});

/** The data that particular kinds of panel need in order to draw themselves. */
export const panelsRouter = router({
  ticker: procedure
    .input(z.object({ display: id }))
    .query(({ ctx, input }) => ctx.engine.store.read.ticker(input.display)),

  chart: procedure
    .input(z.object({ display: id, field: z.string().max(200).optional(), hours: z.number().positive().max(876_000) }))
    .query(({ ctx: { engine }, input }) => {
      const since = new Date(engine.clock.now().getTime() - input.hours * HOUR_MS);
      return engine.store.read.chart({ ...input, since });
    }),

  /** Returns what the frame of a third-party panel needs: the plugin's bundled browser module, and the settings. */
  module: procedure.input(z.object({ display: id })).query(async ({ ctx: { engine }, input }) => {
    const display = await engine.store.read.display(input.display);
    const { panelModule } = engine.registry.usable(display.plugin, "display");
    if (!panelModule) throw new AppError("invalid", `${display.name} has no browser module.`);
    return { code: panelModule, config: withoutSecrets(display.config) };
  }),
});
