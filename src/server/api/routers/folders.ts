import { z } from "zod";
import { folderPageSchema, folderSchema } from "../../model/views/providers";
import { byId, id, longPage, name } from "../inputs";
import { procedure, router } from "../trpc";

const fields = z.object({ name: name.min(1, "must not be empty") });

export const foldersRouter = router({
  list: procedure
    .meta({ rest: "GET /folders", summary: "List folders", output: folderPageSchema })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.folders(input)),

  create: procedure
    .meta({ rest: "POST /folders", summary: "Add a folder", output: folderSchema })
    .input(fields)
    .mutation(({ ctx, input }) => ctx.engine.store.write.createFolder(input)),

  update: procedure
    .meta({ rest: "PATCH /folders/{id}", summary: "Rename a folder", output: folderSchema })
    .input(fields.extend({ id }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.renameFolder(input)),

  delete: procedure
    .meta({ rest: "DELETE /folders/{id}", summary: "Delete a folder, keeping its providers" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteFolder(input.id)),
});
