import { PermanentError, responseError, z } from "information-aggregator/core";
import { post } from "../../shared/post";
import { answerOf, endpoint, expectAnswer, quoted, rateLimited } from "../../shared/service";
import type { BlueskyContext } from "./settings";

const refusal = z.object({ error: z.string(), message: z.string().optional() });
const session = z.object({ accessJwt: z.string() });

/** The service understood the request, and will not answer it. */
export class Refused extends PermanentError {}

export type Api = {
  loggedIn: boolean;
  get<Shape extends z.ZodType>(
    method: string,
    query: Record<string, string | undefined>,
    shape: Shape,
  ): Promise<z.output<Shape>>;
};

async function failure(response: Response, advice: string): Promise<Error> {
  if (response.status === 429) return rateLimited(response, "ratelimit-reset");
  const answer = await answerOf(response, refusal);
  const words = quoted(answer?.message ?? answer?.error);
  if (!words || response.status >= 500) return responseError(response, words);
  const { message } = responseError(response, `${words} ${advice}`);
  return response.status === 400 ? new Refused(message) : new PermanentError(message);
}

/** The session is not kept between runs, since state is not encrypted. */
async function logIn(context: BlueskyContext): Promise<string> {
  const { loginUrl, identifier, appPassword: password } = context.config;
  const url = endpoint(loginUrl, "/xrpc/com.atproto.server.createSession");
  const response = await post({ url, body: JSON.stringify({ identifier, password }) }, context);
  if (!response.ok) throw await failure(response, "Check your handle and the app password.");
  return (await expectAnswer(response, session, "Bluesky")).accessJwt;
}

export async function openApi(context: BlueskyContext): Promise<Api> {
  const { appPassword, apiUrl, loginUrl, follow } = context.config;
  const token = appPassword && (await logIn(context));
  return {
    loggedIn: Boolean(token),
    async get(method, query, shape): Promise<z.output<typeof shape>> {
      const response = await context.fetch(endpoint(token ? loginUrl : apiUrl, `/xrpc/${method}`, query), {
        headers: { accept: "application/json", ...(token && { authorization: `Bearer ${token}` }) },
      });
      if (!response.ok) throw await failure(response, `Check the ${follow}.`);
      return expectAnswer(response, shape, "Bluesky");
    },
  };
}
