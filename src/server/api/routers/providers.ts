// The procedures for providers, their runs, and the folders that group them.
import { z } from "zod";
import type { NewItem } from "@/core";
import { newItemSchema } from "@/core/item";
import { postItems } from "../../engine/posting";
import { previewProvider } from "../../engine/preview";
import { cancelRun, createProvider, providerView, runAll, runNow, updateProvider } from "../../engine/providers";
import { nextRuns } from "../../engine/schedule/next-run";
import { trashProvider } from "../../engine/trash";
import { ITEM_ALIASES } from "../../intake/aliases";
import { TOO_DEEP } from "../../intake/validate";
import { nestsDeeperThan } from "../../model/json";
import { LIMITS } from "../../model/limits";
import { retentionSchema } from "../../model/preferences";
import { listedItemSchema, storedCountSchema } from "../../model/views/items";
import {
  folderPageSchema,
  folderSchema,
  logPageSchema,
  providerPageSchema,
  providerSchema,
  queuedCountSchema,
  runPageSchema,
  runSchema,
} from "../../model/views/providers";
import { mapPage } from "../../store/paging";
import { withoutSecretUrls } from "../context";
import {
  byId,
  config,
  cronTimezone,
  id,
  longPage,
  name,
  nonEmptyName,
  page,
  schedule,
  timeoutSeconds,
  timezone,
} from "../inputs";
import { procedure, router } from "../trpc";

const PREVIEWED_RUNS = 5;

const providerFields = z
  .object({
    name,
    config,
    folderId: id.nullable(),
    schedule: schedule.nullable(),
    timezone: cronTimezone.nullable(),
    timeoutSeconds,
    paused: z.boolean(),
    retention: retentionSchema.nullable(),
  })
  .partial();

/**
 * Returns the JSON Schema of a posted item, which is used for the OpenAPI document and to warn about unknown fields.
 */
function postedItemJsonSchema(): z.GlobalMeta {
  const { $schema: _dialect, ...newItem } = z.toJSONSchema(newItemSchema, { io: "input", unrepresentable: "any" });
  // The fields that only a stored item has, such as `id`, are listed as read-only, so that an item from the API can be
  // posted back as it is.
  const storedFields = Object.keys(listedItemSchema.shape).map((field) => [field, { readOnly: true }]);
  const aliasFields = Object.entries(ITEM_ALIASES).map(([alias, { description }]) => [alias, { description }]);
  return {
    ...newItem,
    properties: { ...Object.fromEntries([...storedFields, ...aliasFields]), ...newItem.properties },
  };
}

/**
 * A posted item. Intake validates it later, so this rejects only extreme nesting, which could overflow the stack before
 * then.
 */
const postedItem = z
  .custom<NewItem>((item) => !nestsDeeperThan(item, 2 * LIMITS.nesting), TOO_DEEP)
  .meta(postedItemJsonSchema());

const postedItems = z.array(postedItem).max(LIMITS.batchItems, `can hold at most ${LIMITS.batchItems} items at a time`);

export const providersRouter = router({
  list: procedure
    .meta({ rest: "GET /providers", summary: "List providers", output: providerPageSchema })
    .input(longPage)
    .query(async ({ ctx, input }) => {
      const records = await ctx.engine.store.read.providers(input);
      return mapPage(records, (record) => withoutSecretUrls(ctx, providerView(ctx.engine, record)));
    }),

  get: procedure
    .meta({ rest: "GET /providers/{id}", summary: "Get a provider", output: providerSchema })
    .input(byId)
    .query(async ({ ctx, input }) => {
      const record = await ctx.engine.store.read.provider(input.id);
      return withoutSecretUrls(ctx, providerView(ctx.engine, record));
    }),

  create: procedure
    .meta({ rest: "POST /providers", summary: "Add a provider", output: providerSchema })
    .input(providerFields.extend({ plugin: z.string() }))
    .mutation(({ ctx, input }) => createProvider(ctx.engine, input)),

  update: procedure
    .meta({ rest: "PATCH /providers/{id}", summary: "Change a provider", output: providerSchema })
    .input(providerFields.extend({ id }))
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
    .input(z.object({ id, items: postedItems }))
    .mutation(({ ctx, input }) => postItems(ctx.engine, input)),

  /** Tries out the settings in the provider form, and returns what they would collect. No item is stored. */
  preview: procedure
    .input(z.object({ plugin: z.string(), config, id: id.optional() }))
    .mutation(({ ctx, input }) => previewProvider(ctx.engine, input)),

  /** Returns the next few times at which a provider would run on this schedule. */
  previewSchedule: procedure
    .input(z.object({ schedule, timezone: timezone.nullish(), id: id.optional() }))
    .query(({ ctx, input }) => {
      const timetable = { id: input.id ?? 0, schedule: input.schedule, timezone: input.timezone ?? null };
      const times = nextRuns(timetable, ctx.engine.clock.now(), PREVIEWED_RUNS);
      return { next: times.map((time) => time.toISOString()) };
    }),
});

export const runsRouter = router({
  list: procedure
    .meta({
      rest: "GET /providers/{id}/runs",
      summary: "List a provider's runs, the newest first",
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

const folderFields = z.object({ name: nonEmptyName });

export const foldersRouter = router({
  list: procedure
    .meta({ rest: "GET /folders", summary: "List folders", output: folderPageSchema })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.folders(input)),

  create: procedure
    .meta({ rest: "POST /folders", summary: "Add a folder", output: folderSchema })
    .input(folderFields)
    .mutation(({ ctx, input }) => ctx.engine.store.write.createFolder(input)),

  update: procedure
    .meta({ rest: "PATCH /folders/{id}", summary: "Rename a folder", output: folderSchema })
    .input(folderFields.extend({ id }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.renameFolder(input)),

  delete: procedure
    .meta({ rest: "DELETE /folders/{id}", summary: "Delete a folder, but keep its providers" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteFolder(input.id)),
});
