import { z } from "zod";
import { sendTest } from "../../engine/deliveries/send-test";
import { createDisplay, displayView, displayViewer, updateDisplay } from "../../engine/displays";
import { placeSchema } from "../../model/layout";
import { timingSchema } from "../../model/timing";
import { deadLetterPageSchema, displayPageSchema, displaySchema } from "../../model/views/displays";
import { mapPage } from "../../store/paging";
import { withoutSecretAddresses } from "../context";
import { byId, config, id, longPage, name, page } from "../inputs";
import { procedure, router } from "../trpc";

const fields = z
  .object({ name, config, timing: timingSchema, dashboardId: id, place: placeSchema.nullable() })
  .partial();

export const displaysRouter = router({
  list: procedure
    .meta({ rest: "GET /displays", summary: "List displays", output: displayPageSchema })
    .input(longPage)
    .query(async ({ ctx, input }) => {
      const view = await displayViewer(ctx.engine);
      return mapPage(await ctx.engine.store.read.displays(input), (record) =>
        withoutSecretAddresses(ctx, view(record)),
      );
    }),

  get: procedure
    .meta({ rest: "GET /displays/{id}", summary: "Get a display", output: displaySchema })
    .input(byId)
    .query(async ({ ctx, input }) =>
      withoutSecretAddresses(ctx, await displayView(ctx.engine, await ctx.engine.store.read.display(input.id))),
    ),

  create: procedure
    .meta({ rest: "POST /displays", summary: "Add a display", output: displaySchema })
    .input(fields.extend({ plugin: z.string() }))
    .mutation(({ ctx, input }) => createDisplay(ctx.engine, input)),

  update: procedure
    .meta({ rest: "PATCH /displays/{id}", summary: "Change a display", output: displaySchema })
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

  test: procedure
    .meta({ rest: "POST /displays/{id}/test", summary: "Send a test item to a display" })
    .input(byId)
    .mutation(({ ctx, input }) => sendTest(ctx.engine, input.id)),

  setAside: procedure
    .meta({
      rest: "GET /displays/{id}/set-aside",
      summary: "List the batches that were set aside, the last first",
      output: deadLetterPageSchema,
    })
    .input(page.extend({ id }))
    .query(({ ctx, input }) => ctx.engine.store.read.deadLetters(input)),

  discard: procedure
    .meta({ rest: "DELETE /displays/{id}/set-aside", summary: "Discard the batches that were set aside" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.discardDeadLetters(input.id)),

  renewAddress: procedure
    .meta({
      rest: "POST /displays/{id}/address",
      summary: "Revoke a feed's address, and make a new one",
      output: displaySchema,
    })
    .input(byId)
    .mutation(async ({ ctx: { engine }, input }) =>
      displayView(engine, await engine.store.write.renewFeedKey(input.id)),
    ),
});
