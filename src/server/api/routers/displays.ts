import { z } from "zod";
import { createDisplay, displayView, updateDisplay } from "../../engine/displays";
import { mapPage } from "../../store/paging";
import { byId, config, id, longPage, name } from "../inputs";
import { procedure, router } from "../trpc";

const fields = z.object({ name, config }).partial();

export const displaysRouter = router({
  list: procedure
    .meta({ rest: "GET /displays", summary: "List displays" })
    .input(longPage)
    .query(async ({ ctx: { engine }, input }) =>
      mapPage(await engine.store.read.displays(input), (record) => displayView(engine, record)),
    ),

  get: procedure
    .meta({ rest: "GET /displays/{id}", summary: "Get a display" })
    .input(byId)
    .query(async ({ ctx: { engine }, input }) => displayView(engine, await engine.store.read.display(input.id))),

  create: procedure
    .meta({ rest: "POST /displays", summary: "Add a display" })
    .input(fields.extend({ plugin: z.string() }))
    .mutation(({ ctx, input }) => createDisplay(ctx.engine, input)),

  update: procedure
    .meta({ rest: "PATCH /displays/{id}", summary: "Change a display" })
    .input(fields.extend({ id }))
    .mutation(({ ctx, input }) => updateDisplay(ctx.engine, input)),

  delete: procedure
    .meta({ rest: "DELETE /displays/{id}", summary: "Delete a display" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteDisplay(input.id)),

  retry: procedure
    .meta({
      rest: "POST /displays/{id}/retry",
      summary: "Try a display's deliveries now, also those that were set aside",
    })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.retryDeliveries(input.id)),
});
