import { z } from "zod";
import { applyConfiguration } from "../configuration/apply";
import { changesSchema, configurationSchema } from "../configuration/document";
import { exportConfiguration } from "../configuration/export";
import { procedure, router } from "../trpc";

const application = z.strictObject({
  config: configurationSchema,
  dryRun: z.boolean().default(false).describe("Change nothing, and tell what would change"),
  prune: z.boolean().default(false).describe("Delete what the configuration's sections do not list"),
});

export const configRouter = router({
  get: procedure
    .meta({ rest: "GET /config", summary: "Get the configuration, with secrets masked", output: configurationSchema })
    .query(({ ctx }) => exportConfiguration(ctx.engine)),

  update: procedure
    .meta({ rest: "PUT /config", summary: "Apply a configuration", output: changesSchema })
    .input(application)
    .mutation(async ({ ctx, input }) => ({ changes: await applyConfiguration(ctx.engine, input) })),
});
