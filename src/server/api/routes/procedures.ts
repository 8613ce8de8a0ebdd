// Serves the tRPC procedures in two ways: through tRPC's own protocol for the UI, and as REST routes for scripts.
import type { AnyTRPCProcedure } from "@trpc/server";
import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import type { z } from "zod";
import { LIMITS } from "../../model/limits";
import { jsonSchemaOf, resolveAliases } from "../input-schema";
import { parameterReader, readJsonObject, readRequestBody } from "../read-request";
import { type HttpMethod, REST_BASE, type Route } from "../route";
import { appRouter } from "../router";
import type { ProcedureMeta } from "../trpc";
import { resultWithWarnings } from "../warnings/respond";

/** The largest body that a caller with no login or token may send. It is enough to log in, and costs little memory. */
const MAX_ANONYMOUS_BYTES = 64 * 1024;

/** Every procedure, with its dotted path, such as `providers.list`. */
export const PROCEDURES = Object.entries(appRouter._def.procedures as unknown as Record<string, AnyTRPCProcedure>);

const proceduresByPath = new Map(PROCEDURES);

function inputSchemaOf(procedure?: AnyTRPCProcedure): z.ZodType | undefined {
  return procedure?._def.inputs[0] as z.ZodType | undefined;
}

export const trpcRoute: Route = {
  method: "ANY",
  path: "/api/trpc/{procedures}",
  // Each procedure checks its own caller.
  access: "checked-by-route",
  // A batch lists its procedures in the path, and each of them counts as one request.
  weight: ({ procedures = "" }) => procedures.split(",").length,
  async handle(context): Promise<Response> {
    const { url, method, headers, signal } = context.request;
    const maxBytes = context.caller ? LIMITS.requestBytes : MAX_ANONYMOUS_BYTES;
    const body = method === "POST" ? new Uint8Array(await readRequestBody(context.request, maxBytes)) : undefined;

    function addWarnings(path: string, rawInput: unknown, result: unknown): Promise<unknown> {
      const schema = inputSchemaOf(proceduresByPath.get(path));
      return resultWithWarnings(context.engine, { schema, rawInput, result });
    }

    return fetchRequestHandler({
      endpoint: "/api/trpc",
      router: appRouter,
      req: new Request(url, { method, headers, body, signal }),
      createContext: ({ resHeaders }) => ({ ...context, responseHeaders: resHeaders, addWarnings }),
    });
  },
};

/** Returns the REST route of a procedure, or undefined if the procedure's meta does not ask for one. */
function restRouteOf(path: string, procedure: AnyTRPCProcedure): Route | undefined {
  const { rest, summary, access, output } = (procedure._def.meta ?? {}) as ProcedureMeta;
  if (!rest) return undefined;
  const [method, pattern] = rest.split(" ") as [HttpMethod, string];
  const input = inputSchemaOf(procedure);
  const readParameters = parameterReader(input);
  const statusWithBody = path.endsWith(".create") ? 201 : 200;
  const status = output ? statusWithBody : 204;

  return {
    method,
    path: REST_BASE + pattern,
    summary,
    access,
    input,
    output,
    statuses: [status],
    async handle(ctx, params): Promise<Response> {
      const { request } = ctx;
      const body = method === "GET" ? {} : await readJsonObject(request, LIMITS.requestBytes);
      // The procedure's input is the body together with the parameters in the URL, which win over the body.
      const rawInput = { ...resolveAliases(body, jsonSchemaOf(input)).input, ...readParameters(request, params) };
      const result = await procedure({
        ctx,
        path,
        type: procedure._def.type,
        getRawInput: async () => rawInput,
        signal: request.signal,
        batchIndex: 0,
      });
      return output ? Response.json(result, { status }) : new Response(null, { status });
    },
  };
}

export const restRoutes: Route[] = PROCEDURES.flatMap(([path, procedure]) => restRouteOf(path, procedure) ?? []);
