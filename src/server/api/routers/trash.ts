// The procedures for the trash, which holds deleted providers and items.
import { destroyTrash, restoreFromTrash } from "../../engine/trash";
import { AppError } from "../../model/errors";
import { trashEntrySchema, trashPageSchema } from "../../model/views/items";
import { byId, longPage } from "../inputs";
import { jsonBodyOf } from "../read-request";
import { procedure, router } from "../trpc";

/**
 * Throws if a request to empty the trash looks as if it was meant to delete only one entry. A script reaches this route
 * by accident if the id in `/trash/{id}` is empty, or if it puts the id in the query string or the body.
 */
function rejectIfMeantForOneEntry(request: Request): void {
  const body = jsonBodyOf(request);
  // Only the REST route reads a JSON body. A tRPC call names its procedure, so it cannot get here by accident.
  if (!body) return;
  const { pathname, search } = new URL(request.url);
  const mayNameAnEntry = pathname.endsWith("/") || search !== "" || Object.keys(body).length > 0;
  if (!mayNameAnEntry) return;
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
      summary: "Restore a provider or an item from the trash",
      output: trashEntrySchema,
    })
    .input(byId)
    .mutation(({ ctx, input }) => restoreFromTrash(ctx.engine, input.id)),

  destroy: procedure
    .meta({ rest: "DELETE /trash/{id}", summary: "Permanently delete an entry in the trash" })
    .input(byId)
    .mutation(({ ctx, input }) => destroyTrash(ctx.engine, input)),

  empty: procedure.meta({ rest: "DELETE /trash", summary: "Empty the trash" }).mutation(({ ctx }) => {
    rejectIfMeantForOneEntry(ctx.request);
    return destroyTrash(ctx.engine);
  }),

  /** Returns what would be moved to the trash together with a provider. */
  providerContents: procedure.input(byId).query(({ ctx, input }) => ctx.engine.store.read.providerContents(input.id)),
});
