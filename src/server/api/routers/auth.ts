import { z } from "zod";
import { loginCookie } from "../../auth/request";
import type { Context } from "../context";
import { procedure, router } from "../trpc";

const open = procedure.meta({ access: "public" });

export const newPassword = z.string().min(8, "must have at least 8 characters").max(1000);

function setLogin({ request, responseHeaders }: Context, token?: string): void {
  responseHeaders.append("set-cookie", loginCookie(request.headers, token));
}

export const authRouter = router({
  state: open.query(async ({ ctx }): Promise<{ state: "setup" | "login" | "ready" }> => {
    if (ctx.caller) return { state: "ready" };
    return { state: (await ctx.auth.hasPassword()) ? "login" : "setup" };
  }),

  setup: open
    .input(z.object({ token: z.string(), password: newPassword }))
    .mutation(async ({ ctx, input }) => setLogin(ctx, await ctx.auth.setUp(input, ctx.request.headers))),

  login: open
    .input(z.object({ password: z.string().max(1000) }))
    .mutation(async ({ ctx, input }) => setLogin(ctx, await ctx.auth.logIn(input.password, ctx.request.headers))),

  logout: procedure.mutation(async ({ ctx }) => {
    if (ctx.caller?.via === "login") await ctx.engine.store.write.endLogins({ id: ctx.caller.loginId });
    setLogin(ctx);
  }),
});
