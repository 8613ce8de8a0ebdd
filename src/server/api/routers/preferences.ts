import { z } from "zod";
import { readPreferences, updatePreferences } from "../../engine/preferences";
import { applyRetention } from "../../engine/retention";
import { backupPolicySchema } from "../../model/backups";
import { retentionSchema } from "../../model/retention";
import { allowEntry } from "../../settings";
import { timezone } from "../inputs";
import * as answers from "../openapi/answers";
import { procedure, router } from "../trpc";

export const preferencesRouter = router({
  get: procedure
    .meta({ rest: "GET /preferences", summary: "Get the owner's preferences", gives: answers.preferences })
    .query(({ ctx }) => readPreferences(ctx.engine)),

  update: procedure
    .meta({ rest: "PATCH /preferences", summary: "Change the owner's preferences", gives: answers.preferences })
    .input(
      z
        .object({
          timezone,
          retention: retentionSchema,
          allowHosts: z.array(allowEntry).max(500),
          remotePictures: z.boolean(),
          backups: backupPolicySchema.partial(),
        })
        .partial(),
    )
    .mutation(({ ctx, input }) => updatePreferences(ctx.engine, input)),

  /** Those in INFOAGG_ALLOW_HOSTS, which Settings shows and cannot change. */
  fixedHosts: procedure.query(({ ctx }) => ctx.engine.network.fixedHosts),

  purge: procedure
    .meta({ rest: "POST /purge", summary: "Apply retention now", gives: answers.purged })
    .mutation(({ ctx }) => applyRetention(ctx.engine)),
});
