import { loginIdOf } from "../context";
import { byId } from "../inputs";
import * as answers from "../openapi/answers";
import { procedure, router } from "../trpc";

export const loginsRouter = router({
  list: procedure
    .meta({ rest: "GET /logins", summary: "List logins, the last seen first", gives: answers.logins, access: "all" })
    .query(async ({ ctx }) => ({
      results: (await ctx.auth.logins.list()).map((login) => ({ ...login, current: login.id === loginIdOf(ctx) })),
      next: null,
    })),

  end: procedure
    .meta({ rest: "DELETE /logins/{id}", summary: "End a login, and its streams" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.endLogin(input.id)),

  endOthers: procedure
    .meta({ rest: "DELETE /logins", summary: "End every login but the caller's own" })
    .mutation(({ ctx }) => ctx.engine.store.write.endLogins({ keep: loginIdOf(ctx) })),
});
