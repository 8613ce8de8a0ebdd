// The entry point of the API: finds the route for a request, checks the caller, and runs the route.
import { AppError } from "../model/errors";
import { authorise, createRequestContext, type RequestContext, type Services } from "./context";
import { failureResponse } from "./failure";
import { greaderRoutes } from "./greader/routes";
import { ntfyRoutes } from "./ntfy/routes";
import { openApiRoute } from "./openapi";
import { accessOf, isRestRoute, type PathParams, pathMatcher, type Route } from "./route";
import { backupDownloadRoute, iconRoute } from "./routes/downloads";
import { eventsRoute } from "./routes/events";
import { exportRoutes } from "./routes/export";
import { feedRoutes } from "./routes/feeds";
import { fileRoutes } from "./routes/files";
import { restRoutes, trpcRoute } from "./routes/procedures";
import { receiveRoute } from "./routes/receive";
import { responseWithWarnings } from "./warnings/respond";

const APP_ROUTES: Route[] = [
  trpcRoute,
  eventsRoute,
  receiveRoute,
  ...feedRoutes,
  ...fileRoutes,
  ...ntfyRoutes,
  ...greaderRoutes,
  ...exportRoutes,
  iconRoute,
  backupDownloadRoute,
  ...restRoutes,
];

/** Every route. A request goes to the first route that matches both its path and its method. */
export const ROUTES = [...APP_ROUTES, openApiRoute(APP_ROUTES)];

const matchers = ROUTES.map((route) => ({ route, match: pathMatcher(route.path) }));

/** Runs a route. Under /api/v1, any warnings about the request are added to the response, even if the route failed. */
async function runRoute(context: RequestContext, route: Route, params: PathParams): Promise<Response> {
  if (!isRestRoute(route)) return route.handle(context, params);
  let response: Response;
  try {
    response = await route.handle(context, params);
  } catch (error) {
    response = failureResponse(error, context.engine.log);
  }
  return responseWithWarnings(context, { route, params, response });
}

async function dispatch(services: Services, request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  const context = await createRequestContext(services, request);
  const method = request.method === "HEAD" ? "GET" : request.method;
  const pathMatches = matchers.flatMap(({ route, match }) => {
    const params = match(pathname);
    return params ? { route, params } : [];
  });
  const found = pathMatches.find(({ route }) => route.method === method || route.method === "ANY");

  // The caller is checked even if no route was found, so only an authorised caller gets a 404 or a 405.
  const access = accessOf(found?.route, method);
  if (access !== "protocol-token") {
    const weight = found?.route.weight?.(found.params);
    services.auth.countRequests(context.caller, request.headers, weight);
    if (access !== "checked-by-route") authorise(context, access, found?.params.id);
  }

  if (found) return runRoute(context, found.route, found.params);
  if (!pathMatches.length) throw new AppError("not-found", `There is no route ${pathname}.`);
  const allowedMethods = pathMatches.map(({ route }) => route.method).join(" or ");
  throw new AppError("wrong-method", `${pathname} takes ${allowedMethods}, not ${request.method}.`);
}

/** Handles any request that is not for a screen. It never rejects: an error becomes an error response. */
export async function handleRequest(services: Services, request: Request): Promise<Response> {
  const response = await dispatch(services, request).catch((error) => failureResponse(error, services.engine.log));
  const { headers } = response;
  if (!headers.has("cache-control")) headers.set("cache-control", "no-store");
  // A response can contain collected text. If a browser opens it as a page, that text must not load or run anything.
  if (!headers.has("content-security-policy")) {
    headers.set("content-security-policy", "default-src 'none'; frame-ancestors 'none'");
  }
  return response;
}
