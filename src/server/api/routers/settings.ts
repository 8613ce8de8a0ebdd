// The procedures for the app's overall set-up: preferences, backups, and the configuration document.
import { z } from "zod";
import { readPreferences, updatePreferences } from "../../engine/preferences";
import { applyRetention } from "../../engine/retention";
import { backupPolicySchema } from "../../model/preferences";
import { purgedCountSchema } from "../../model/views/items";
import { backupPageSchema, backupSchema, preferencesSchema } from "../../model/views/system";
import { allowEntry } from "../../settings";
import { applyConfiguration } from "../configuration/apply";
import { changesSchema, configurationSchema } from "../configuration/document";
import { exportConfiguration } from "../configuration/export";
import { longPage, paginate, timezone } from "../inputs";
import { procedure, router } from "../trpc";

/**
 * The input of an update, which may omit any preference, or part of `backups`. Unlike `preferencesSchema`, it checks
 * that the time zone and the allowed hosts are valid.
 */
const preferenceChanges = preferencesSchema
  .extend({ timezone, allowHosts: z.array(allowEntry).max(500), backups: backupPolicySchema.partial() })
  .partial();

export const preferencesRouter = router({
  get: procedure
    .meta({ rest: "GET /preferences", summary: "Get the owner's preferences", output: preferencesSchema })
    .query(({ ctx }) => readPreferences(ctx.engine)),

  update: procedure
    .meta({ rest: "PATCH /preferences", summary: "Change the owner's preferences", output: preferencesSchema })
    .input(preferenceChanges)
    .mutation(({ ctx, input }) => updatePreferences(ctx.engine, input)),

  /** Returns the hosts in INFOAGG_ALLOW_HOSTS, which the Settings screen shows but cannot change. */
  fixedHosts: procedure.query(({ ctx }) => ctx.engine.network.fixedHosts),

  purge: procedure
    .meta({ rest: "POST /purge", summary: "Purge old items now, as retention specifies", output: purgedCountSchema })
    .mutation(({ ctx }) => applyRetention(ctx.engine)),
});

export const byBackupName = z.object({ name: z.string().describe("The backup's name, as GET /backups lists it") });

// A backup contains the key to all stored secrets, so even listing backups needs the scope `all`.
export const backupsRouter = router({
  list: procedure
    .meta({ rest: "GET /backups", summary: "List backups, the newest first", output: backupPageSchema, access: "all" })
    .input(longPage)
    .query(async ({ ctx, input }) => paginate(await ctx.engine.backups.list(), input)),

  create: procedure
    .meta({ rest: "POST /backups", summary: "Make a backup, and respond once it is complete", output: backupSchema })
    .mutation(({ ctx }) => ctx.engine.backups.create()),

  delete: procedure
    .meta({ rest: "DELETE /backups/{name}", summary: "Delete a backup" })
    .input(byBackupName)
    .mutation(({ ctx, input }) => ctx.engine.backups.delete(input.name)),
});

const applyInput = z.strictObject({
  config: configurationSchema,
  dryRun: z.boolean().default(false).describe("Change nothing, and report what would change"),
  prune: z
    .boolean()
    .default(false)
    .describe("For each section in the configuration, delete whatever that section does not list"),
});

export const configRouter = router({
  get: procedure
    .meta({ rest: "GET /config", summary: "Get the configuration, with secrets masked", output: configurationSchema })
    .query(({ ctx }) => exportConfiguration(ctx.engine)),

  update: procedure
    .meta({ rest: "PUT /config", summary: "Apply a configuration", output: changesSchema })
    .input(applyInput)
    .mutation(async ({ ctx, input }) => ({ changes: await applyConfiguration(ctx.engine, input) })),
});
