import { loginPageSchema } from "../../model/views/system";
import { loginIdOf } from "../context";
import { byId, longPage } from "../inputs";
import { pageOfAll } from "../page-of-all";
import { procedure, router } from "../trpc";

export const loginsRouter = router({
  list: procedure
    .meta({ rest: "GET /logins", summary: "List logins, the last seen first", output: loginPageSchema, access: "all" })
    .input(longPage)
    .query(async ({ ctx, input }) => {
      const logins = (await ctx.auth.logins.list()).map((login) => ({
        ...login,
        current: login.id === loginIdOf(ctx),
      }));
      return pageOfAll(logins, input);
    }),

  end: procedure
    .meta({ rest: "DELETE /logins/{id}", summary: "End a login, and its streams" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.endLogin(input.id)),

  endOthers: procedure
    .meta({ rest: "DELETE /logins", summary: "End every login but the caller's own" })
    .mutation(({ ctx }) => ctx.engine.store.write.endLogins({ keep: loginIdOf(ctx) })),
});
