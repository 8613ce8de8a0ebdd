import { z } from "zod";
import { backupPageSchema, backupSchema } from "../../model/views/system";
import { longPage } from "../inputs";
import { pageOfAll } from "../page-of-all";
import { procedure, router } from "../trpc";

export const byBackupName = z.object({ name: z.string().describe("The backup's name, as listed") });

// A backup holds the key to all stored secrets, so even listing needs the scope `all`.
export const backupsRouter = router({
  list: procedure
    .meta({ rest: "GET /backups", summary: "List backups, the newest first", output: backupPageSchema, access: "all" })
    .input(longPage)
    .query(async ({ ctx, input }) => pageOfAll(await ctx.engine.backups.list(), input)),

  create: procedure
    .meta({ rest: "POST /backups", summary: "Make a backup, and answer once it is complete", output: backupSchema })
    .mutation(({ ctx }) => ctx.engine.backups.create()),

  delete: procedure
    .meta({ rest: "DELETE /backups/{name}", summary: "Delete a backup" })
    .input(byBackupName)
    .mutation(({ ctx, input }) => ctx.engine.backups.delete(input.name)),
});
