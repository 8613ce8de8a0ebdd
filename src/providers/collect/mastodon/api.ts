import { PermanentError, responseError, z } from "information-aggregator/core";
import { answerOf, endpoint, expectAnswer, quoted, rateLimited } from "../../shared/service";
import type { MastodonContext } from "./settings";

const refusal = z.object({ error: z.string() });

async function failure(response: Response): Promise<Error> {
  if (response.status === 429) return rateLimited(response, "x-ratelimit-reset");
  const words = (await answerOf(response, refusal))?.error;
  if (!words) return responseError(response);
  const told = (advice: string): string => responseError(response, `${quoted(words)} ${advice}`).message;
  // 422 is how a server says that a timeline is only for its members.
  if ([401, 403, 422].includes(response.status))
    return new PermanentError(told("Enter a valid access token, with the right to read."));
  if ([404, 410].includes(response.status)) return new PermanentError(told("Check the name and the server."));
  return responseError(response, quoted(words));
}

export async function get<Shape extends z.ZodType>(
  { path, query, shape }: { path: string; query: Record<string, string | undefined>; shape: Shape },
  { config, fetch }: MastodonContext,
): Promise<z.output<Shape>> {
  const response = await fetch(endpoint(config.server, `/api/v1${path}`, query), {
    headers: { accept: "application/json", ...(config.token && { authorization: `Bearer ${config.token}` }) },
  });
  if (!response.ok) throw await failure(response);
  return expectAnswer(response, shape, "Mastodon");
}
