// The procedures for displays, including the devices that receive push notifications.
import { z } from "zod";
import { webAddress } from "@/core";
import { sendTest } from "../../engine/deliveries/call-display";
import { enableDevice, vapidKeys } from "../../engine/devices";
import { createDisplay, displayView, displayViewer, updateDisplay } from "../../engine/displays";
import { placeSchema, timingSchema } from "../../model/display-settings";
import { deadLetterPageSchema, displayPageSchema, displaySchema } from "../../model/views/displays";
import { mapPage } from "../../store/paging";
import { withoutSecretUrls } from "../context";
import { byId, config, id, longPage, name, page } from "../inputs";
import { procedure, router } from "../trpc";

const displayFields = z
  .object({ name, config, timing: timingSchema, dashboardId: id, place: placeSchema.nullable() })
  .partial();

export const displaysRouter = router({
  list: procedure
    .meta({ rest: "GET /displays", summary: "List displays", output: displayPageSchema })
    .input(longPage)
    .query(async ({ ctx, input }) => {
      const viewOf = await displayViewer(ctx.engine);
      const records = await ctx.engine.store.read.displays(input);
      return mapPage(records, (record) => withoutSecretUrls(ctx, viewOf(record)));
    }),

  get: procedure
    .meta({ rest: "GET /displays/{id}", summary: "Get a display", output: displaySchema })
    .input(byId)
    .query(async ({ ctx, input }) => {
      const record = await ctx.engine.store.read.display(input.id);
      return withoutSecretUrls(ctx, await displayView(ctx.engine, record));
    }),

  create: procedure
    .meta({ rest: "POST /displays", summary: "Add a display", output: displaySchema })
    .input(displayFields.extend({ plugin: z.string() }))
    .mutation(({ ctx, input }) => createDisplay(ctx.engine, input)),

  update: procedure
    .meta({ rest: "PATCH /displays/{id}", summary: "Change a display", output: displaySchema })
    .input(displayFields.extend({ id }))
    .mutation(({ ctx, input }) => updateDisplay(ctx.engine, input)),

  delete: procedure
    .meta({ rest: "DELETE /displays/{id}", summary: "Delete a display" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteDisplay(input.id)),

  retry: procedure
    .meta({
      rest: "POST /displays/{id}/retry",
      summary: "Retry a display's deliveries now, including those that were set aside",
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
      summary: "List the batches that were set aside, the newest first",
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
      summary: "Replace the secret URL of a display's feed with a new one",
      output: displaySchema,
    })
    .input(byId)
    .mutation(async ({ ctx: { engine }, input }) =>
      displayView(engine, await engine.store.write.renewFeedKey(input.id)),
    ),
});

const pushKey = z.string().regex(/^[\w+/=-]{16,200}$/, "must be a key in base64url");

/** A browser's Web Push subscription. */
const subscription = z.object({ endpoint: webAddress().max(4000), keys: z.object({ p256dh: pushKey, auth: pushKey }) });

/**
 * A device is a browser that gets push notifications. It is a display, so `displaysRouter` lists, edits and deletes it.
 */
export const devicesRouter = router({
  publicKey: procedure.query(async ({ ctx }) => (await vapidKeys(ctx.engine)).publicKey),

  enable: procedure
    .input(z.object({ id: id.optional(), name: name.optional(), subscription }))
    .mutation(({ ctx, input }) => enableDevice(ctx.engine, input)),
});
