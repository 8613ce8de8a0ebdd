import { destroyTrash, restoreFromTrash } from "../../engine/trash";
import { AppError } from "../../model/errors";
import { trashEntrySchema, trashPageSchema } from "../../model/views/items";
import { byId, longPage } from "../inputs";
import { jsonBodyOf } from "../read-request";
import { procedure, router } from "../trpc";

/** A script that means one entry reaches the route for all of them if its id is empty, or is not in the path. */
function refuseIfOneIsMeant(request: Request): void {
  const body = jsonBodyOf(request);
  // A call through tRPC names its procedure, and has a query of its own.
  if (!body) return;
  const { pathname, search } = new URL(request.url);
  if (!pathname.endsWith("/") && !search && !Object.keys(body).length) return;
  throw new AppError(
    "invalid",
    "Nothing was deleted. To delete one entry, send DELETE /trash/{id}. To empty the trash, send DELETE /trash with no slash at the end, query or body.",
  );
}

export const trashRouter = router({
  list: procedure
    .meta({ rest: "GET /trash", summary: "List what is in the trash, the newest first", output: trashPageSchema })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.trash(input)),

  restore: procedure
    .meta({
      rest: "POST /trash/{id}/restore",
      summary: "Bring a provider or an item back from the trash",
      output: trashEntrySchema,
    })
    .input(byId)
    .mutation(({ ctx, input }) => restoreFromTrash(ctx.engine, input.id)),

  destroy: procedure
    .meta({ rest: "DELETE /trash/{id}", summary: "Delete something in the trash for good" })
    .input(byId)
    .mutation(({ ctx, input }) => destroyTrash(ctx.engine, input)),

  empty: procedure.meta({ rest: "DELETE /trash", summary: "Empty the trash" }).mutation(({ ctx }) => {
    refuseIfOneIsMeant(ctx.request);
    return destroyTrash(ctx.engine);
  }),

  /** What would go to the trash with a provider. */
  providerContents: procedure.input(byId).query(({ ctx, input }) => ctx.engine.store.read.providerContents(input.id)),
});
