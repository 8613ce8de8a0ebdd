import { AppError } from "../model/errors";
import { authorise, type Context, createContext, type Services } from "./context";
import { exportRoutes } from "./export/routes";
import { appErrorOf, failureResponse } from "./failure";
import { greaderRoutes } from "./greader/routes";
import { ntfyRoutes } from "./ntfy/routes";
import { BASE } from "./openapi/document";
import { openApiRoute } from "./openapi/route";
import { accessOf, matchPath, type Route } from "./route";
import { backupDownloadRoute } from "./routes/backups";
import { eventsRoute } from "./routes/events";
import { feedRoutes } from "./routes/feeds";
import { fileRoutes } from "./routes/files";
import { iconRoute } from "./routes/icons";
import { receiveRoute } from "./routes/receive";
import { restRoutes } from "./routes/rest";
import { trpcRoute } from "./routes/trpc";
import { responseWithWarnings } from "./warnings/respond";

const OPERATIONS: Route[] = [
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

export const ROUTES = [...OPERATIONS, openApiRoute(OPERATIONS)];

const matchers = ROUTES.map((route) => ({ route, match: matchPath(route.path) }));

async function respond(context: Context, route: Route, params: Record<string, string>): Promise<Response> {
  if (!route.path.startsWith(`${BASE}/`)) return route.handle(context, params);
  let response: Response;
  try {
    response = await route.handle(context, params);
  } catch (error) {
    response = failureResponse(appErrorOf(error, context.engine.log));
  }
  return responseWithWarnings(context, { route, params, response });
}

async function dispatch(services: Services, request: Request): Promise<Response> {
  const { pathname } = new URL(request.url);
  const context = await createContext(services, request);
  const method = request.method === "HEAD" ? "GET" : request.method;
  const atPath = matchers.flatMap(({ route, match }) => {
    const params = match(pathname);
    return params ? { route, params } : [];
  });
  const found = atPath.find(({ route }) => route.method === method || route.method === "ANY");
  const access = accessOf(found?.route, method);
  if (access !== "token") {
    services.auth.countRequests(context.caller, request.headers, found?.route.weight?.(found.params));
    if (access !== "own") authorise(context, access, found?.params.id);
  }
  if (found) return respond(context, found.route, found.params);
  if (!atPath.length) throw new AppError("not-found", `There is no route ${pathname}.`);
  throw new AppError(
    "wrong-method",
    `${pathname} takes ${atPath.map(({ route }) => route.method).join(" or ")}, not ${request.method}.`,
  );
}

/** Answers any request that is not for a screen. It never rejects. */
export async function handleRequest(services: Services, request: Request): Promise<Response> {
  const response = await dispatch(services, request).catch((error) =>
    failureResponse(appErrorOf(error, services.engine.log)),
  );
  if (!response.headers.has("cache-control")) response.headers.set("cache-control", "no-store");
  // Whatever collected text an answer holds, a browser that opens it as a page must give it no powers.
  if (!response.headers.has("content-security-policy"))
    response.headers.set("content-security-policy", "default-src 'none'; frame-ancestors 'none'");
  return response;
}
