// Connects the Next.js route handlers in src/app to the running API. Next.js gives its handlers their own copy of every
// module, so they cannot reach the running engine by importing it. The server therefore puts its request handler on
// `globalThis`, which all copies share.

type ApiHandler = (request: Request) => Promise<Response>;

const HANDLER_KEY = Symbol.for("information-aggregator.api");
const globals = globalThis as { [HANDLER_KEY]?: ApiHandler };

/** Makes `handler` the one that `handleHosted` calls. The server calls this once its engine has started. */
export function hostApi(handler: ApiHandler): void {
  globals[HANDLER_KEY] = handler;
}

/** Passes a request from a Next.js route handler to the API. */
export async function handleHosted(request: Request): Promise<Response> {
  const handler = globals[HANDLER_KEY];
  if (handler) return handler(request);
  const message = "The engine is not running. Start the app with npm start or infoagg serve.";
  return Response.json({ message }, { status: 503 });
}
