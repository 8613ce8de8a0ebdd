import { z } from "zod";
import type { NewItem } from "@/core";
import { newItemSchema } from "@/core/item";
import { postItems } from "../../engine/posting";
import { previewProvider } from "../../engine/preview";
import { providerView } from "../../engine/provider-view";
import { createProvider, updateProvider } from "../../engine/providers";
import { runAll, runNow } from "../../engine/runs/operations";
import { nextRuns } from "../../engine/schedule/next-run";
import { trashProvider } from "../../engine/trash";
import { ITEM_ALIASES } from "../../intake/aliases";
import { TOO_DEEP } from "../../intake/validate";
import { nestsDeeperThan } from "../../model/json";
import { LIMITS } from "../../model/limits";
import { retentionSchema } from "../../model/retention";
import { listedItemSchema, storedCountSchema } from "../../model/views/items";
import { providerPageSchema, providerSchema, queuedCountSchema, runSchema } from "../../model/views/providers";
import { mapPage } from "../../store/paging";
import { withoutSecretAddresses } from "../context";
import { byId, config, id, longPage, name, schedule, timeoutSeconds, timezone } from "../inputs";
import { procedure, router } from "../trpc";

const PREVIEWED_RUNS = 5;

const fields = z
  .object({
    name,
    config,
    folderId: id.nullable(),
    schedule: schedule.nullable(),
    timezone: timezone.nullable(),
    timeoutSeconds,
    paused: z.boolean(),
    retention: retentionSchema.nullable(),
  })
  .partial();

// The store checks each item against this schema, off the web thread. What nests without end could not be sent there.
const { $schema: _dialect, ...newItem } = z.toJSONSchema(newItemSchema, { io: "input", unrepresentable: "any" });
const postedItem = {
  ...newItem,
  properties: {
    // An item that came from the API can be posted as it is.
    ...Object.fromEntries(Object.keys(listedItemSchema.shape).map((name) => [name, { readOnly: true }])),
    ...Object.fromEntries(Object.entries(ITEM_ALIASES).map(([name, { description }]) => [name, { description }])),
    ...newItem.properties,
  },
};
const items = z
  .array(z.custom<NewItem>((item) => !nestsDeeperThan(item, 2 * LIMITS.nesting), TOO_DEEP).meta(postedItem))
  .max(LIMITS.batchItems, `can hold at most ${LIMITS.batchItems} items at a time`);

export const providersRouter = router({
  list: procedure
    .meta({ rest: "GET /providers", summary: "List providers", output: providerPageSchema })
    .input(longPage)
    .query(async ({ ctx, input }) =>
      mapPage(await ctx.engine.store.read.providers(input), (record) =>
        withoutSecretAddresses(ctx, providerView(ctx.engine, record)),
      ),
    ),

  get: procedure
    .meta({ rest: "GET /providers/{id}", summary: "Get a provider", output: providerSchema })
    .input(byId)
    .query(async ({ ctx, input }) =>
      withoutSecretAddresses(ctx, providerView(ctx.engine, await ctx.engine.store.read.provider(input.id))),
    ),

  create: procedure
    .meta({ rest: "POST /providers", summary: "Add a provider", output: providerSchema })
    .input(fields.extend({ plugin: z.string() }))
    .mutation(({ ctx, input }) => createProvider(ctx.engine, input)),

  update: procedure
    .meta({ rest: "PATCH /providers/{id}", summary: "Change a provider", output: providerSchema })
    .input(fields.extend({ id }))
    .mutation(({ ctx, input }) => updateProvider(ctx.engine, input)),

  delete: procedure
    .meta({ rest: "DELETE /providers/{id}", summary: "Move a provider and its items to the trash" })
    .input(byId)
    .mutation(({ ctx, input }) => trashProvider(ctx.engine, input.id)),

  run: procedure
    .meta({ rest: "POST /providers/{id}/runs", summary: "Run a provider now", output: runSchema })
    .input(byId)
    .mutation(({ ctx, input }) => runNow(ctx.engine, input.id)),

  runAll: procedure
    .meta({ rest: "POST /runs", summary: "Run every unpaused provider", output: queuedCountSchema })
    .mutation(({ ctx }) => runAll(ctx.engine)),

  post: procedure
    .meta({
      rest: "POST /providers/{id}/items",
      summary: "Post items to a provider in manual mode",
      output: storedCountSchema,
      access: "publish",
    })
    .input(z.object({ id, items }))
    .mutation(({ ctx, input }) => postItems(ctx.engine, input)),

  preview: procedure
    .input(z.object({ plugin: z.string(), config, id: id.optional() }))
    .mutation(({ ctx, input }) => previewProvider(ctx.engine, input)),

  previewSchedule: procedure
    .input(z.object({ schedule, timezone: timezone.nullish(), id: id.optional() }))
    .query(({ ctx, input }) => {
      const timetable = { id: input.id ?? 0, schedule: input.schedule, timezone: input.timezone ?? null };
      return { next: nextRuns(timetable, ctx.engine.clock.now(), PREVIEWED_RUNS).map((time) => time.toISOString()) };
    }),
});
