import { z } from "zod";
import { requireManualProvider } from "../../engine/posting";
import { SCOPES } from "../../model/scope";
import { newTokenSchema, tokenPageSchema } from "../../model/views/system";
import { byId, id, longPage, name } from "../inputs";
import { procedure, router } from "../trpc";

const fields = z
  .object({
    name: name.min(1, "must not be empty"),
    scope: z.enum(SCOPES, "must be read, publish or all"),
    providerId: id.nullable().default(null).describe("The provider that a token of scope publish may publish to"),
  })
  .refine(({ scope, providerId }) => (scope === "publish") === (providerId !== null), {
    path: ["providerId"],
    error: "must be given with the scope publish, and with no other",
  });

export const tokensRouter = router({
  list: procedure
    .meta({ rest: "GET /tokens", summary: "List tokens", output: tokenPageSchema, access: "all" })
    .input(longPage)
    .query(({ ctx, input }) => ctx.engine.store.read.tokens(input)),

  create: procedure
    .meta({ rest: "POST /tokens", summary: "Make a token, which only this answer shows", output: newTokenSchema })
    .input(fields)
    .mutation(async ({ ctx, input }) => {
      if (input.providerId) await requireManualProvider(ctx.engine, input.providerId, "Post to");
      return ctx.auth.tokens.create(input);
    }),

  revoke: procedure
    .meta({ rest: "DELETE /tokens/{id}", summary: "Revoke a token, and end its streams" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.revokeToken(input.id)),
});
