import { z } from "zod";
import { readPreferences, updatePreferences } from "../../engine/preferences";
import { applyRetention } from "../../engine/retention";
import { backupPolicySchema } from "../../model/backups";
import { purgedCountSchema } from "../../model/views/items";
import { preferencesSchema } from "../../model/views/system";
import { allowEntry } from "../../settings";
import { timezone } from "../inputs";
import { procedure, router } from "../trpc";

/** Any preference may be left out. The three that are named here need other validation as input. */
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

  /** Those in INFOAGG_ALLOW_HOSTS, which Settings shows and cannot change. */
  fixedHosts: procedure.query(({ ctx }) => ctx.engine.network.fixedHosts),

  purge: procedure
    .meta({ rest: "POST /purge", summary: "Apply retention now", output: purgedCountSchema })
    .mutation(({ ctx }) => applyRetention(ctx.engine)),
});
