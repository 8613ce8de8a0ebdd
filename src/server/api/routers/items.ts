// The procedures that list, search, mark and delete items.
import { z } from "zod";
import { markAllRead, undoMarkAllRead } from "../../engine/reading";
import {
  itemPageSchema,
  listedItemSchema,
  markedAllReadSchema,
  markedCountSchema,
  unreadCountsSchema,
} from "../../model/views/items";
import { byId, HOLDS_QUERY, id, page } from "../inputs";
import { procedure, router } from "../trpc";

/** Selects items by provider, folder, display and search query. */
export const itemFilter = z
  .object({
    provider: id.meta({ alias: "providerId" }),
    folder: id.meta({ alias: "folderId", holds: "folder" }),
    display: id.meta({ alias: "displayId" }),
    q: z.string().meta(HOLDS_QUERY),
  })
  .partial();

export const itemsRouter = router({
  list: procedure
    .meta({ rest: "GET /items", summary: "List or search items", output: itemPageSchema })
    .input(
      page.extend({
        ...itemFilter.shape,
        bodies: z.boolean().optional().describe("Include the text and html of each item"),
      }),
    )
    .query(({ ctx, input }) => ctx.engine.store.read.items(input)),

  get: procedure
    .meta({ rest: "GET /items/{id}", summary: "Get an item, including its body", output: listedItemSchema })
    .input(byId)
    .query(({ ctx, input }) => ctx.engine.store.read.item(input.id)),

  update: procedure
    .meta({ rest: "PATCH /items/{id}", summary: "Mark an item as read or starred", output: listedItemSchema })
    .input(byId.extend({ read: z.boolean().optional(), starred: z.boolean().optional() }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.markItem(input)),

  delete: procedure
    .meta({ rest: "DELETE /items/{id}", summary: "Move an item to the trash" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.trashItem(input.id)),

  /** Lists items for the search screen, with the matching words highlighted. */
  search: procedure.input(page.extend(itemFilter.shape)).query(({ ctx, input }) => ctx.engine.store.read.search(input)),

  /** Returns the tags of recent items, for the search screen to suggest. */
  tags: procedure.query(({ ctx }) => ctx.engine.store.read.recentTags()),

  unread: procedure
    .meta({
      rest: "GET /unread",
      summary: "Count unread items, by provider and by display",
      output: unreadCountsSchema,
    })
    .query(({ ctx }) => ctx.engine.store.read.unreadCounts()),

  mark: procedure
    .meta({ rest: "PATCH /items", summary: "Mark several items as read or starred", output: markedCountSchema })
    .input(z.object({ ids: z.array(id).max(1000), read: z.boolean().optional(), starred: z.boolean().optional() }))
    .mutation(async ({ ctx, input }) => ({ marked: await ctx.engine.store.write.markItems(input) })),

  markAllRead: procedure
    .meta({
      rest: "POST /unread/clear",
      summary: "Mark all the items that match a filter as read",
      output: markedAllReadSchema,
    })
    .input(itemFilter.extend({ upTo: id.optional().describe("Items with a higher id stay unread") }))
    .mutation(({ ctx, input }) => markAllRead(ctx.engine, input)),

  undoMarkAllRead: procedure
    .meta({ rest: "POST /unread/restore", summary: "Undo a call to POST /unread/clear", output: markedCountSchema })
    .input(z.object({ undo: z.string().max(100) }))
    .mutation(({ ctx, input }) => undoMarkAllRead(ctx.engine, input.undo)),
});
