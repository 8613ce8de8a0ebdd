// Next.js gives its route handlers their own copies of every module, so the one API reaches them through globalThis.

type Handler = (request: Request) => Promise<Response>;

const KEY = Symbol.for("information-aggregator.api");
const holder = globalThis as { [KEY]?: Handler };

export function hostApi(handler: Handler): void {
  holder[KEY] = handler;
}

export async function handleHosted(request: Request): Promise<Response> {
  return (
    holder[KEY]?.(request) ??
    Response.json(
      { message: "The engine is not running. Start the app with npm start or infoagg serve." },
      { status: 503 },
    )
  );
}
