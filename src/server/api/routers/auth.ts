import { z } from "zod";
import { newPassword } from "../../auth/password";
import { clientIn, loginCookie } from "../../auth/request";
import { type Context, loginIdOf } from "../context";
import { procedure, router } from "../trpc";

const open = procedure.meta({ access: "public" });
const anyPassword = z.string().max(1000);

async function startLogin({ auth, request: { headers }, responseHeaders }: Context): Promise<void> {
  responseHeaders.append("set-cookie", loginCookie(headers, await auth.logins.start(headers)));
}

export const authRouter = router({
  state: open.query(async ({ ctx }): Promise<{ state: "setup" | "login" | "ready" }> => {
    if (ctx.caller) return { state: "ready" };
    return { state: (await ctx.auth.password.exists()) ? "login" : "setup" };
  }),

  setup: open.input(z.object({ token: z.string(), password: newPassword })).mutation(async ({ ctx, input }) => {
    await ctx.auth.password.choose(input);
    await startLogin(ctx);
  }),

  login: open.input(z.object({ password: anyPassword })).mutation(async ({ ctx, input }) => {
    await ctx.auth.password.check(input.password, { client: clientIn(ctx.request.headers), field: "password" });
    await startLogin(ctx);
  }),

  logout: procedure.mutation(async ({ ctx }) => {
    const id = loginIdOf(ctx);
    if (id) await ctx.engine.store.write.endLogin(id);
    ctx.responseHeaders.append("set-cookie", loginCookie(ctx.request.headers));
  }),

  password: procedure.query(({ ctx }) => ({ fixed: ctx.auth.password.isFixed })),

  changePassword: procedure
    .input(z.object({ current: anyPassword, password: newPassword }))
    .mutation(({ ctx, input }) =>
      ctx.auth.password.change({ ...input, client: clientIn(ctx.request.headers), keep: loginIdOf(ctx) }),
    ),
});
