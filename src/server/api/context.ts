import type { Auth, Caller } from "../auth";
import { isCrossSite } from "../auth/request";
import type { Engine } from "../engine";
import { AppError } from "../model/errors";

export type Services = { engine: Engine; auth: Auth };

export type Context = Services & { request: Request; caller?: Caller; responseHeaders: Headers };

/** Who may call an operation. Left out, it is the owner alone. */
export type Access = "public" | "owner";

export async function createContext(
  services: Services,
  request: Request,
  responseHeaders = new Headers(),
): Promise<Context> {
  return { ...services, request, responseHeaders, caller: await services.auth.identify(request.headers) };
}

/** The one check that every procedure and every route passes. */
export function authorise({ caller, request, engine }: Context, access: Access = "owner"): void {
  if (access !== "public" && !caller)
    throw new AppError("unauthorized", "Log in, or send a token as Authorization: Bearer TOKEN.");
  const changes = request.method !== "GET" && request.method !== "HEAD";
  if (changes && caller?.via !== "token" && isCrossSite(request.headers, engine.publicUrl)) {
    throw new AppError(
      "forbidden",
      "This request came from another site. Behind a proxy, set INFOAGG_PUBLIC_URL to the address that you open.",
    );
  }
}
