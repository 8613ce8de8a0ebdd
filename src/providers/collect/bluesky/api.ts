// A small client for Bluesky's API, which logs in first if the owner has entered an app password.
import { PermanentError, type ProviderContext, responseError, z } from "information-aggregator/core";
import {
  endpoint,
  expectJson,
  post,
  type QueryParameters,
  quoteService,
  rateLimitError,
  tryReadJson,
} from "../../shared/http";

const errorSchema = z.object({ error: z.string(), message: z.string().optional() });
const sessionSchema = z.object({ accessJwt: z.string() });

type ApiSettings = { apiUrl: string; loginUrl: string; identifier?: string; appPassword?: string; follow: string };
type Context = Pick<ProviderContext<ApiSettings>, "config" | "fetch">;

export type BlueskyApi = {
  loggedIn: boolean;
  /** Calls an API method, such as `app.bsky.actor.getProfile`, and validates the response with `schema`. */
  get<Schema extends z.ZodType>(method: string, query: QueryParameters, schema: Schema): Promise<z.output<Schema>>;
};

/** Bluesky itself rejected the request with status 400, so sending it again cannot help. */
export class RejectedRequest extends PermanentError {}

async function errorFrom(response: Response, advice: string): Promise<Error> {
  if (response.status === 429) return rateLimitError(response, "ratelimit-reset");
  const body = await tryReadJson(response, errorSchema);
  const quote = quoteService(body?.message ?? body?.error);
  if (!quote || response.status >= 500) return responseError(response, quote);
  const { message } = responseError(response, `${quote} ${advice}`);
  return response.status === 400 ? new RejectedRequest(message) : new PermanentError(message);
}

/** Returns an access token. Every run logs in again, because the token cannot be saved in the unencrypted state. */
async function logIn(context: Context): Promise<string> {
  const { loginUrl, identifier, appPassword: password } = context.config;
  const url = endpoint(loginUrl, "/xrpc/com.atproto.server.createSession");
  const response = await post({ url, body: JSON.stringify({ identifier, password }) }, context);
  if (!response.ok) throw await errorFrom(response, "Check your handle and the app password.");
  const session = await expectJson(response, sessionSchema, "Bluesky");
  return session.accessJwt;
}

export async function openApi(context: Context): Promise<BlueskyApi> {
  const { appPassword, apiUrl, loginUrl, follow } = context.config;
  const token = appPassword ? await logIn(context) : undefined;
  const baseUrl = token ? loginUrl : apiUrl;
  const headers: Record<string, string> = { accept: "application/json" };
  if (token) headers.authorization = `Bearer ${token}`;
  return {
    loggedIn: Boolean(token),
    async get(method, query, schema): Promise<z.output<typeof schema>> {
      const response = await context.fetch(endpoint(baseUrl, `/xrpc/${method}`, query), { headers });
      if (!response.ok) throw await errorFrom(response, `Check the ${follow}.`);
      return expectJson(response, schema, "Bluesky");
    },
  };
}
