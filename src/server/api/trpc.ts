// Sets up tRPC. The files in routers/ build their procedures from what this file exports.
import { initTRPC, TRPCError } from "@trpc/server";
import type { z } from "zod";
import { AppError } from "../model/errors";
import { valueAt } from "../model/json";
import { type Access, authorise, type RequestContext } from "./context";
import { ERROR_STATUSES, toAppError } from "./failure";
import type { HttpMethod } from "./route";

export type ProcedureMeta = {
  /** Also serves the procedure as a REST route under /api/v1, such as `GET /providers/{id}`. */
  rest?: `${HttpMethod} /${string}`;
  /** One line that describes the REST route in the OpenAPI document. */
  summary?: string;
  /**
   * The schema of the REST route's response. Unlike tRPC's own `.output()`, it only describes the result, and does not
   * parse it. If it is left out, the REST route responds with 204, and only tRPC callers get the result.
   */
  output?: z.ZodType;
  access?: Access;
};

type ProcedureContext = RequestContext & {
  /**
   * Returns a procedure's result with any warnings about its input added. It is set only for calls through tRPC. For
   * the REST routes, the dispatcher adds the warnings to the response instead.
   */
  addWarnings?(path: string, rawInput: unknown, result: unknown): Promise<unknown>;
};

const trpc = initTRPC
  .context<ProcedureContext>()
  .meta<ProcedureMeta>()
  .create({
    isDev: false,
    errorFormatter: ({ shape, error }) => ({
      ...shape,
      data: { ...shape.data, fields: error.cause instanceof AppError ? error.cause.fields : undefined },
    }),
  });

export const router = trpc.router;

/**
 * The base of every procedure. It checks the caller, adds warnings to the result, and converts errors. No other base is
 * exported, so that no procedure can skip the check.
 */
export const procedure = trpc.procedure.use(async ({ ctx, meta, type, path, getRawInput, next }) => {
  try {
    const access = meta?.access ?? (type === "query" ? "read" : "all");
    const providerId = access === "publish" ? valueAt(await getRawInput(), ["id"]) : undefined;
    authorise(ctx, access, providerId);

    const result = await next();
    if (!result.ok) throw result.error;
    if (!ctx.addWarnings) return result;
    return { ...result, data: await ctx.addWarnings(path, await getRawInput(), result.data) };
  } catch (error) {
    const cause = toAppError(error, ctx.engine.log);
    throw new TRPCError({ code: ERROR_STATUSES[cause.code].trpc, message: cause.message, cause });
  }
});
