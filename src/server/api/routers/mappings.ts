import { z } from "zod";
import { byId, id, longPage } from "../inputs";
import { procedure, router } from "../trpc";

const source = { providerId: id.nullish(), folderId: id.nullish(), filter: z.string().nullish() };

export const mappingsRouter = router({
  list: procedure
    .meta({ rest: "GET /mappings", summary: "List mappings" })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.mappings(input)),

  create: procedure
    .meta({ rest: "POST /mappings", summary: "Map a provider, a folder or everything to a display" })
    .input(z.object({ displayId: id, ...source }))
    .mutation(({ ctx, input: { displayId, providerId = null, folderId = null, filter = null } }) =>
      ctx.engine.store.write.createMapping({ displayId, providerId, folderId, filter }),
    ),

  update: procedure
    .meta({ rest: "PATCH /mappings/{id}", summary: "Change a mapping" })
    .input(z.object({ id, displayId: id.optional(), ...source }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.updateMapping(input)),

  delete: procedure
    .meta({ rest: "DELETE /mappings/{id}", summary: "Delete a mapping" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteMapping(input.id)),
});
