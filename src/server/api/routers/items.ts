import { z } from "zod";
import { byId, id, page } from "../inputs";
import { procedure, router } from "../trpc";

export const itemFilter = z.object({ provider: id, folder: id, display: id, q: z.string() }).partial();

export const itemsRouter = router({
  list: procedure
    .meta({ rest: "GET /items", summary: "List or search items" })
    .input(page.extend({ ...itemFilter.shape, bodies: z.boolean().optional().describe("Include text and html") }))
    .query(({ ctx, input }) => ctx.engine.store.read.items(input)),

  get: procedure
    .meta({ rest: "GET /items/{id}", summary: "Get a whole item" })
    .input(byId)
    .query(({ ctx, input }) => ctx.engine.store.read.item(input.id)),

  update: procedure
    .meta({ rest: "PATCH /items/{id}", summary: "Mark an item as read or starred" })
    .input(byId.extend({ read: z.boolean().optional(), starred: z.boolean().optional() }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.markItem(input)),
});
