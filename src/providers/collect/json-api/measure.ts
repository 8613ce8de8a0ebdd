import { randomUUID } from "node:crypto";
import type { Json, JsonObject, NewItem } from "information-aggregator/core";
import { cutLine } from "../../shared/cut";
import { pathProblem, pickNumbers } from "../../shared/field-item";
import { asDate, asNumber } from "../../shared/field-values";
import { pathsThatExist, placesIn, valueAt } from "../../shared/path";
import { firstTarget, readAnswer, reportedFailure, send } from "./request";
import type { ApiContext } from "./settings";

const MOST_NUMBERS = 30;
const NUMBERS_IN_TITLE = 3;
const NO_MEASURE = /(^|_)(id|code|status|timestamp|time|ts)$/i;

/** Each number under its path, joined by underscores so that charts and filters can name it. */
function allNumbers(document: Json, { log }: ApiContext): JsonObject {
  const bare = asNumber(document);
  if (bare !== undefined) return { value: bare };
  const numbers = placesIn(document)
    .filter(({ value }) => typeof value === "number")
    .map(({ steps, value }): [string, Json] => [steps.filter((step) => step !== 0).join("_") || "value", value])
    .filter(([name]) => !NO_MEASURE.test(name));
  if (numbers.length > MOST_NUMBERS) {
    log.warn(
      `Only the first ${MOST_NUMBERS} of ${numbers.length} numbers are kept. Pick the ones you want under Numbers.`,
    );
  }
  return Object.fromEntries(numbers.slice(0, MOST_NUMBERS));
}

/** One point of a series. It holds only numbers, as there is one for every run. */
export async function measure(context: ApiContext): Promise<NewItem[]> {
  const { config } = context;
  const { numbers = {}, datePath } = config;
  const answer = await readAnswer(await send(context, firstTarget(config)));
  const { document, site } = answer;
  const isPicked = Object.keys(numbers).length > 0;
  const data = isPicked ? pickNumbers(document, config) : allNumbers(document, context);
  const found = Object.entries(data);

  const problem = pathProblem([document], { numbers, datePath });
  const failure = isPicked && found.length ? undefined : reportedFailure(answer);
  if (failure) throw failure;
  if (problem && (context.preview || !found.length)) throw new Error(problem);
  if (!found.length) {
    throw new Error(`The answer from ${site} has no number. Pick one under Numbers. ${pathsThatExist(document)}`);
  }
  if (problem) context.log.warn(problem);

  const series = config.series || new URL(config.url).hostname;
  const measuredAt = datePath ? asDate(valueAt(document, datePath)) : undefined;
  const shown = found.slice(0, NUMBERS_IN_TITLE).map(([name, number]) => `${name} ${number}`);
  return [
    {
      // A source that dates its readings may be asked more often than it measures.
      key: `${series}@${measuredAt ?? randomUUID()}`,
      title: cutLine(`${series}: ${shown.join(", ")}`, 300),
      series,
      source: new URL(config.url).hostname,
      publishedAt: measuredAt,
      data,
    },
  ];
}
