// The procedures that control access to the app: the password, logins and API tokens.
import { z } from "zod";
import { clientAddressIn, loginCookie } from "../../auth/caller";
import { newPassword } from "../../auth/password";
import { requireManualProvider } from "../../engine/posting";
import { SCOPES } from "../../model/scope";
import { loginPageSchema, newTokenSchema, tokenPageSchema } from "../../model/views/system";
import { loginIdOf, type RequestContext } from "../context";
import { byId, id, longPage, nonEmptyName, paginate } from "../inputs";
import { procedure, router } from "../trpc";

const publicProcedure = procedure.meta({ access: "public" });

/** A password that is only checked, and so need not meet the rules for a new one. */
const anyPassword = z.string().max(1000);

/** Creates a login, and sets its cookie on the response. */
async function startLogin({ auth, request, responseHeaders }: RequestContext): Promise<void> {
  const cookie = await auth.logins.start(request.headers);
  responseHeaders.append("set-cookie", loginCookie(request.headers, cookie));
}

export const authRouter = router({
  /** Says whether the browser must choose the first password, must log in, or is already logged in. */
  state: publicProcedure.query(async ({ ctx }): Promise<{ state: "setup" | "login" | "ready" }> => {
    if (ctx.caller) return { state: "ready" };
    return { state: (await ctx.auth.password.exists()) ? "login" : "setup" };
  }),

  setup: publicProcedure
    .input(z.object({ token: z.string(), password: newPassword }))
    .mutation(async ({ ctx, input }) => {
      await ctx.auth.password.choose(input);
      await startLogin(ctx);
    }),

  login: publicProcedure.input(z.object({ password: anyPassword })).mutation(async ({ ctx, input }) => {
    await ctx.auth.password.check(input.password, { client: clientAddressIn(ctx.request.headers), field: "password" });
    await startLogin(ctx);
  }),

  logout: procedure.mutation(async ({ ctx }) => {
    const id = loginIdOf(ctx);
    if (id) await ctx.engine.store.write.endLogin(id);
    ctx.responseHeaders.append("set-cookie", loginCookie(ctx.request.headers));
  }),

  /** Says whether the password is fixed by INFOAGG_PASSWORD, in which case Settings cannot change it. */
  password: procedure.query(({ ctx }) => ({ fixed: ctx.auth.password.isFixed })),

  changePassword: procedure
    .input(z.object({ current: anyPassword, password: newPassword }))
    .mutation(({ ctx, input }) =>
      ctx.auth.password.change({ ...input, client: clientAddressIn(ctx.request.headers), keep: loginIdOf(ctx) }),
    ),
});

export const loginsRouter = router({
  list: procedure
    .meta({
      rest: "GET /logins",
      summary: "List logins, the most recently used first",
      output: loginPageSchema,
      access: "all",
    })
    .input(longPage)
    .query(async ({ ctx, input }) => {
      const currentId = loginIdOf(ctx);
      const stored = await ctx.auth.logins.list();
      const logins = stored.map((login) => ({ ...login, current: login.id === currentId }));
      return paginate(logins, input);
    }),

  end: procedure
    .meta({ rest: "DELETE /logins/{id}", summary: "End a login and close its streams" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.endLogin(input.id)),

  endOthers: procedure
    .meta({ rest: "DELETE /logins", summary: "End every login except the caller's own" })
    .mutation(({ ctx }) => ctx.engine.store.write.endLogins({ keep: loginIdOf(ctx) })),
});

const tokenFields = z
  .object({
    name: nonEmptyName,
    scope: z.enum(SCOPES, "must be read, publish or all"),
    providerId: id
      .nullable()
      .default(null)
      .describe("For the scope publish, the provider that the token may publish to"),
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
    .meta({
      rest: "POST /tokens",
      summary: "Create a token. Only this response shows its secret",
      output: newTokenSchema,
    })
    .input(tokenFields)
    .mutation(async ({ ctx, input }) => {
      if (input.providerId) await requireManualProvider(ctx.engine, input.providerId, "Post to");
      return ctx.auth.tokens.create(input);
    }),

  revoke: procedure
    .meta({ rest: "DELETE /tokens/{id}", summary: "Revoke a token and close its streams" })
    .input(byId)
    .mutation(({ ctx, input }) => ctx.engine.store.write.revokeToken(input.id)),
});
