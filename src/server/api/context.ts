// What every route and procedure receives about its request, and the check of whether the caller may make it.
import type { Auth } from "../auth";
import { type Caller, checkScope, isCrossSite } from "../auth/caller";
import type { Engine } from "../engine";
import { AppError } from "../model/errors";
import type { Scope } from "../model/scope";

/** The long-lived objects that all requests share. */
export type Services = { engine: Engine; auth: Auth };

/** The context of one HTTP request, which tRPC calls `ctx`. The engine's own `EngineContext` is `ctx.engine`. */
export type RequestContext = Services & {
  request: Request;
  /** Undefined if the request has no valid login or token. */
  caller?: Caller;
  /** Headers that a procedure adds to its tRPC response, such as the login cookie. */
  responseHeaders: Headers;
};

/**
 * The scope that an operation requires, or `public` if anyone may call it. The default is `read` for a query or a GET,
 * and `all` for everything else. `publish` requires the right to publish to the provider in the operation's `id`.
 */
export type Access = "public" | Scope;

export async function createRequestContext(services: Services, request: Request): Promise<RequestContext> {
  const caller = await services.auth.identify(request.headers);
  return { ...services, request, caller, responseHeaders: new Headers() };
}

/** Returns the id of the caller's login, or undefined if the caller used a token or is anonymous. */
export function loginIdOf({ caller }: RequestContext): number | undefined {
  return caller?.via === "login" ? caller.id : undefined;
}

/** Throws unless the caller has the access that an operation requires. Procedures and routes share this one check. */
export function authorise({ caller, request, engine }: RequestContext, access: Access, providerId?: unknown): void {
  if (access !== "public") {
    if (!caller) throw new AppError("unauthorized", "Log in, or send a token as Authorization: Bearer TOKEN.");
    checkScope(caller, access, Number(providerId));
  }
  // A request from another site is rejected unless it has a token, to guard against cross-site request forgery. A
  // browser attaches the login cookie by itself, but never a token. Reads are checked too, because even a read can be
  // expensive.
  const hasToken = caller !== undefined && caller.via !== "login";
  if (!hasToken && isCrossSite(request.headers, engine.publicUrl)) {
    throw new AppError(
      "forbidden",
      "This request came from another site. Behind a proxy, set INFOAGG_PUBLIC_URL to the URL at which you open the app.",
    );
  }
}

/**
 * Identifies the caller by a token, and counts the request against the rate limit. It is for protocols that send the
 * token in their own way, such as ntfy and Google Reader. They never accept the login cookie.
 */
export async function identifyByToken({ auth, request }: RequestContext, token?: string): Promise<Caller | undefined> {
  const caller = await auth.tokens.identify(token);
  auth.countRequests(caller, request.headers);
  return caller;
}

/**
 * Replaces the secret URLs of a provider or a display with null, unless the caller has the scope `all`. Those URLs work
 * without any token, so they must not be revealed to a token with a narrower scope.
 */
export function withoutSecretUrls<View extends object>({ caller }: RequestContext, view: View): View {
  if (caller?.scope === "all") return view;
  return {
    ...view,
    ...("receiveUrl" in view && { receiveUrl: null }),
    ...("feedUrls" in view && { feedUrls: null }),
  };
}
