import { initTRPC, TRPCError } from "@trpc/server";
import type { z } from "zod";
import { AppError } from "../model/errors";
import { valueAt } from "../model/json";
import { type Access, authorise, type Context } from "./context";
import { appErrorOf, CODES } from "./failure";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

export type Meta = {
  /** Serves the procedure under /api/v1 as well, such as `GET /providers/{id}`. */
  rest?: `${Method} /${string}`;
  summary?: string;
  /** The schema of its answer under /api/v1. Left out, only the screens get its result. */
  output?: z.ZodType;
  access?: Access;
};

type ProcedureContext = Context & {
  /** Set for a call through tRPC. Under /api/v1, warnings are added to the response instead. */
  addWarnings?(path: string, given: unknown, result: unknown): Promise<unknown>;
};

const trpc = initTRPC
  .context<ProcedureContext>()
  .meta<Meta>()
  .create({
    isDev: false,
    errorFormatter: ({ shape, error }) => ({
      ...shape,
      data: { ...shape.data, fields: error.cause instanceof AppError ? error.cause.fields : undefined },
    }),
  });

export const router = trpc.router;

/** The only kind of procedure, so none can forget to check its caller. */
export const procedure = trpc.procedure.use(async ({ ctx, meta, type, path, getRawInput, next }) => {
  try {
    const { access = type === "query" ? "read" : "all" } = meta ?? {};
    authorise(ctx, access, access === "publish" && valueAt(await getRawInput(), ["id"]));
    const result = await next();
    if (!result.ok) throw result.error;
    if (!ctx.addWarnings) return result;
    return { ...result, data: await ctx.addWarnings(path, await getRawInput(), result.data) };
  } catch (error) {
    const cause = appErrorOf(error, ctx.engine.log);
    throw new TRPCError({ code: CODES[cause.code].trpc, message: cause.message, cause });
  }
});
