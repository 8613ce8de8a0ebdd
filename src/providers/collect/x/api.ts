import { PermanentError, responseError, z } from "information-aggregator/core";
import { answerOf, endpoint, expectAnswer, quoted, rateLimited } from "../../shared/service";
import type { XContext } from "./settings";

const problem = z.object({ title: z.string(), detail: z.string(), message: z.string() }).partial();
const refusal = problem.extend({ errors: z.array(problem).optional() });
const refusalAs200 = z.object({
  errors: z.array(problem).min(1),
  data: z.never().optional(),
  meta: z.never().optional(),
});

const ALLOWANCE = "Your allowance is used up. See your plan in X's developer console.";
const ADVICE: Record<number, string> = {
  400: "Check the account or the search.",
  401: "Check the bearer token.",
  402: ALLOWANCE,
  403: "Your plan or your app may not allow this. See X's developer console.",
};

/** A search refuses a `since_id` from before the seven days that it covers. */
export class PlaceTooOld extends Error {}

function wordsOf({ errors: [first] = [], detail, title }: z.output<typeof refusal>): string | undefined {
  return quoted(first?.message ?? first?.detail ?? detail ?? title);
}

async function failure(response: Response): Promise<Error> {
  const answer = (await answerOf(response, refusal)) ?? {};
  // The monthly cap answers 429 too, with the headers of a short limit that is not the cause.
  const advice = answer.title === "UsageCapExceeded" ? ALLOWANCE : ADVICE[response.status];
  if (!advice && response.status === 429) return rateLimited(response, "x-rate-limit-reset");
  const words = wordsOf(answer);
  if (!advice || !words) return responseError(response, words);
  const { message } = responseError(response, `${words} ${advice}`);
  return /'since_id' must be/.test(words) ? new PlaceTooOld(message) : new PermanentError(message);
}

export async function get<Shape extends z.ZodType>(
  { path, query, shape }: { path: string; query: Record<string, string | undefined>; shape: Shape },
  { config, fetch }: XContext,
): Promise<z.output<Shape>> {
  const response = await fetch(endpoint(config.apiUrl, `/2${path}`, query), {
    headers: { accept: "application/json", authorization: `Bearer ${config.token}` },
  });
  if (!response.ok) throw await failure(response);
  const refused = await answerOf(response.clone(), refusalAs200);
  if (refused) {
    const advice = "Check that the account exists and is public.";
    throw new Error(["X gave no posts.", wordsOf(refused), advice].filter(Boolean).join(" "));
  }
  return expectAnswer(response, shape, "X");
}
