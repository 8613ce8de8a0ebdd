import type { Auth, Caller } from "../auth";
import { checkScope } from "../auth/caller";
import { isCrossSite } from "../auth/request";
import type { Engine } from "../engine";
import { AppError } from "../model/errors";
import type { Scope } from "../model/scope";

export type Services = { engine: Engine; auth: Auth };

export type Context = Services & { request: Request; caller?: Caller; responseHeaders: Headers };

/**
 * The scope that an operation needs. Left out, it is `read` for a query or a GET, and `all` for the rest. `publish`
 * is to the provider that the operation's `id` names.
 */
export type Access = "public" | Scope;

export async function createContext(
  services: Services,
  request: Request,
  responseHeaders = new Headers(),
): Promise<Context> {
  return { ...services, request, responseHeaders, caller: await services.auth.identify(request.headers) };
}

export function loginIdOf({ caller }: Context): number | undefined {
  return caller?.via === "login" ? caller.id : undefined;
}

/** The one check that every procedure and every route passes. */
export function authorise({ caller, request, engine }: Context, access: Access, id?: unknown): void {
  if (access !== "public") {
    if (!caller) throw new AppError("unauthorized", "Log in, or send a token as Authorization: Bearer TOKEN.");
    checkScope(caller, access, Number(id));
  }
  // A browser sends the cookie along by itself, and never a token. Even a read can be costly, so none is excepted.
  if ((!caller || caller.via === "login") && isCrossSite(request.headers, engine.publicUrl)) {
    throw new AppError(
      "forbidden",
      "This request came from another site. Behind a proxy, set INFOAGG_PUBLIC_URL to the address that you open.",
    );
  }
}

/** For a protocol that carries its token in a way of its own. The login cookie never counts there. */
export async function tokenCaller({ auth, request }: Context, token?: string): Promise<Caller | undefined> {
  const caller = await auth.tokens.identify(token);
  auth.countRequests(caller, request.headers);
  return caller;
}

/** A secret address lets its holder in with no token, so a token that may only read is not told any. */
export function withoutSecretAddresses<View extends object>({ caller }: Context, view: View): View {
  if (caller?.scope === "all") return view;
  return { ...view, ...("receiveUrl" in view && { receiveUrl: null }), ...("feedUrls" in view && { feedUrls: null }) };
}
