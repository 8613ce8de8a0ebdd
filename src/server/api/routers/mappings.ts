// The procedures for mappings, which decide which items each display gets.
import { z } from "zod";
import type { Item } from "@/core";
import { mappingPageSchema, mappingSchema } from "../../model/views/displays";
import { parseQuery } from "../../query/parse";
import { QueryError } from "../../query/syntax";
import { byId, HOLDS_QUERY, id, longPage } from "../inputs";
import { procedure, router } from "../trpc";

const PREVIEW_ITEMS = 10;

/** The first items that match a filter, or else the filter's syntax error. */
type FilterPreview = { items: Item[]; more: boolean } | { error: { reason: string; position: number } };

/** The fields of a mapping that say which items it covers. */
const coverageFields = {
  providerId: id.nullish(),
  folderId: id.nullish(),
  filter: z.string().nullish().meta(HOLDS_QUERY),
};

export const mappingsRouter = router({
  list: procedure
    .meta({ rest: "GET /mappings", summary: "List mappings", output: mappingPageSchema })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.mappings(input)),

  create: procedure
    .meta({
      rest: "POST /mappings",
      summary: "Map a provider, a folder or everything to a display",
      output: mappingSchema,
    })
    .input(z.object({ displayId: id, ...coverageFields }))
    .mutation(({ ctx, input: { displayId, providerId = null, folderId = null, filter = null } }) =>
      ctx.engine.store.write.createMapping({ displayId, providerId, folderId, filter }),
    ),

  update: procedure
    .meta({ rest: "PATCH /mappings/{id}", summary: "Change a mapping", output: mappingSchema })
    .input(z.object({ id, displayId: id.optional(), ...coverageFields }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.updateMapping(input)),

  delete: procedure
    .meta({ rest: "DELETE /mappings/{id}", summary: "Delete a mapping" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteMapping(input.id)),

  /**
   * Returns the items that a mapping would cover. A syntax error in the filter is returned and not thrown, because the
   * UI calls this while the filter is still being typed.
   */
  preview: procedure
    .input(z.object(coverageFields))
    .query(async ({ ctx, input: { providerId, folderId, filter } }): Promise<FilterPreview> => {
      try {
        parseQuery(filter ?? "");
      } catch (error) {
        if (error instanceof QueryError) return { error: { reason: error.reason, position: error.position } };
        throw error;
      }
      const { results, next } = await ctx.engine.store.read.items({
        provider: providerId ?? undefined,
        folder: folderId ?? undefined,
        q: filter ?? undefined,
        limit: PREVIEW_ITEMS,
      });
      return { items: results, more: next !== null };
    }),
});
