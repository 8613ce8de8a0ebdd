import { destroyTrash, restoreFromTrash } from "../../engine/trash";
import { byId, longPage } from "../inputs";
import * as answers from "../openapi/answers";
import { procedure, router } from "../trpc";

export const trashRouter = router({
  list: procedure
    .meta({ rest: "GET /trash", summary: "List what is in the trash, the newest first", gives: answers.trash })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.trash(input)),

  restore: procedure
    .meta({
      rest: "POST /trash/{id}/restore",
      summary: "Bring a provider or an item back from the trash",
      gives: answers.trashEntry,
    })
    .input(byId)
    .mutation(({ ctx, input }) => restoreFromTrash(ctx.engine, input.id)),

  destroy: procedure
    .meta({ rest: "DELETE /trash/{id}", summary: "Delete something in the trash for good" })
    .input(byId)
    .mutation(({ ctx, input }) => destroyTrash(ctx.engine, input)),

  empty: procedure
    .meta({ rest: "DELETE /trash", summary: "Empty the trash" })
    .mutation(({ ctx }) => destroyTrash(ctx.engine)),

  /** What would go to the trash with a provider. */
  providerContents: procedure.input(byId).query(({ ctx, input }) => ctx.engine.store.read.providerContents(input.id)),
});
