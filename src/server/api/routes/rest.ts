import type { AnyTRPCProcedure } from "@trpc/server";
import type { z } from "zod";
import { LIMITS } from "../../model/limits";
import { jsonSchemaOf, resolveAliases } from "../input-schema";
import { parameterReader, readJsonObject } from "../read-request";
import type { Route } from "../route";
import { appRouter } from "../router";
import type { Meta, Method } from "../trpc";

export const PROCEDURES = Object.entries(appRouter._def.procedures as unknown as Record<string, AnyTRPCProcedure>);

export function inputOf(procedure?: AnyTRPCProcedure): z.ZodType | undefined {
  return procedure?._def.inputs[0] as z.ZodType | undefined;
}

function routeOf([path, procedure]: [string, AnyTRPCProcedure]): Route[] {
  const { rest, summary, access, output } = (procedure._def.meta ?? {}) as Meta;
  if (!rest) return [];
  const [method, pattern] = rest.split(" ") as [Method, string];
  const input = inputOf(procedure);
  const status = path.endsWith(".create") ? 201 : 200;
  const readParameters = parameterReader(input);

  const handle: Route["handle"] = async (ctx, params) => {
    const { request } = ctx;
    const body = method === "GET" ? {} : await readJsonObject(request, LIMITS.requestBytes);
    const given = { ...resolveAliases(body, jsonSchemaOf(input)).input, ...readParameters(request, params) };
    const result = await procedure({
      ctx,
      path,
      type: procedure._def.type,
      getRawInput: async () => given,
      signal: request.signal,
      batchIndex: 0,
    });
    if (!output) return new Response(null, { status: 204 });
    return Response.json(result, { status });
  };
  return [
    { method, path: `/api/v1${pattern}`, summary, access, input, output, statuses: [output ? status : 204], handle },
  ];
}

/** The procedures that scripts get, as plain JSON over HTTP. */
export const restRoutes: Route[] = PROCEDURES.flatMap(routeOf);
