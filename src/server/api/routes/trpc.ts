import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import { LIMITS } from "../../model/limits";
import { readBytes } from "../read-request";
import type { Route } from "../route";
import { appRouter } from "../router";
import { resultWithWarnings } from "../warnings/respond";
import { inputOf, PROCEDURES } from "./rest";

/** Enough to log in with. A stranger cannot make the server hold more. */
const STRANGER_BYTES = 64 * 1024;

const proceduresByPath = new Map(PROCEDURES);

export const trpcRoute: Route = {
  method: "ANY",
  path: "/api/trpc/{procedures}",
  // Each procedure checks its own caller.
  access: "own",
  weight: ({ procedures = "" }) => procedures.split(",").length,
  async handle(context): Promise<Response> {
    const { url, method, headers, signal } = context.request;
    const body =
      method === "POST"
        ? new Uint8Array(await readBytes(context.request, context.caller ? LIMITS.requestBytes : STRANGER_BYTES))
        : undefined;
    return fetchRequestHandler({
      endpoint: "/api/trpc",
      router: appRouter,
      req: new Request(url, { method, headers, body, signal }),
      createContext: ({ resHeaders }) => ({
        ...context,
        responseHeaders: resHeaders,
        addWarnings: (path: string, given: unknown, result: unknown) =>
          resultWithWarnings(context.engine, { input: inputOf(proceduresByPath.get(path)), given, result }),
      }),
    });
  },
};
