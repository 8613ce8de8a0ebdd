import { z } from "zod";
import type { Item } from "@/core";
import { mappingPageSchema, mappingSchema } from "../../model/views/displays";
import { parseQuery } from "../../query/parse";
import { QueryError } from "../../query/syntax";
import { byId, HOLDS_QUERY, id, longPage } from "../inputs";
import { procedure, router } from "../trpc";

const PREVIEW_ITEMS = 10;

type FilterPreview = { items: Item[]; more: boolean } | { error: { reason: string; position: number } };

const source = { providerId: id.nullish(), folderId: id.nullish(), filter: z.string().nullish().meta(HOLDS_QUERY) };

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
    .input(z.object({ displayId: id, ...source }))
    .mutation(({ ctx, input: { displayId, providerId = null, folderId = null, filter = null } }) =>
      ctx.engine.store.write.createMapping({ displayId, providerId, folderId, filter }),
    ),

  update: procedure
    .meta({ rest: "PATCH /mappings/{id}", summary: "Change a mapping", output: mappingSchema })
    .input(z.object({ id, displayId: id.optional(), ...source }))
    .mutation(({ ctx, input }) => ctx.engine.store.write.updateMapping(input)),

  delete: procedure
    .meta({ rest: "DELETE /mappings/{id}", summary: "Delete a mapping" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.deleteMapping(input.id)),

  /** What a filter would let through, or where it goes wrong. Half-typed filters are the rule here, so neither is an error. */
  preview: procedure
    .input(z.object(source))
    .query(async ({ ctx, input: { providerId, folderId, filter } }): Promise<FilterPreview> => {
      try {
        parseQuery(filter ?? "");
      } catch (error) {
        if (error instanceof QueryError) return { error: { reason: error.reason, position: error.position } };
        throw error;
      }
      const scope = { provider: providerId ?? undefined, folder: folderId ?? undefined };
      const { results, next } = await ctx.engine.store.read.items({
        ...scope,
        q: filter ?? undefined,
        limit: PREVIEW_ITEMS,
      });
      return { items: results, more: next !== null };
    }),
});
