// Collects from any JSON API, in one of two modes. In list mode (`list.ts`), each entry of a list becomes an item. In
// measurement mode (this file), each run stores one item that holds the response's numbers.
import { randomUUID } from "node:crypto";
import { defineProvider, type Json, type JsonObject, type NewItem } from "information-aggregator/core";
import { asDate, asNumber } from "../../shared/field-values";
import { findPathProblem, pickNumbers } from "../../shared/item-fields";
import { describePaths, listNodes, type PathStep, valueAt } from "../../shared/json-path";
import { truncateLine } from "../../shared/text";
import { collectList } from "./list";
import { findReportedError, firstRequest, readJsonResponse, sendRequest } from "./request";
import { type ApiContext, type ApiState, settings } from "./settings";

const MAX_NUMBERS = 30;
const NUMBERS_IN_TITLE = 3;
/** The names of numbers that are not measurements. */
const NOT_A_MEASUREMENT = /(^|_)(id|code|status|timestamp|time|ts)$/i;

/**
 * Names a number after its path, in a form that charts and filters can use: `list[0].main.temp` becomes
 * `list_main_temp`.
 */
function numberName(steps: PathStep[]): string {
  return steps.filter((step) => step !== 0).join("_") || "value";
}

/** Returns the numbers in a response by name, for when the owner has not picked any. */
function findNumbers(document: Json, { log }: ApiContext): JsonObject {
  const bare = asNumber(document);
  if (bare !== undefined) return { value: bare };
  const numbers = listNodes(document)
    .filter(({ value }) => typeof value === "number")
    .map(({ steps, value }): [string, Json] => [numberName(steps), value])
    .filter(([name]) => !NOT_A_MEASUREMENT.test(name));
  if (numbers.length > MAX_NUMBERS) {
    log.warn(
      `Only the first ${MAX_NUMBERS} of ${numbers.length} numbers are kept. Pick the ones you want under Numbers.`,
    );
  }
  return Object.fromEntries(numbers.slice(0, MAX_NUMBERS));
}

/**
 * Returns one point of a series. Because every run adds a point, it keeps only the numbers and not the whole response.
 */
async function collectMeasurement(context: ApiContext): Promise<NewItem[]> {
  const { config } = context;
  const { numbers = {}, datePath } = config;
  const response = await readJsonResponse(await sendRequest(context, firstRequest(config)));
  const { document, site } = response;
  const isPicked = Object.keys(numbers).length > 0;
  const data = isPicked ? pickNumbers(document, config) : findNumbers(document, context);
  const found = Object.entries(data);

  const problem = findPathProblem([document], { numbers, datePath });
  const error = isPicked && found.length ? undefined : findReportedError(response);
  if (error) throw error;
  if (problem && (context.preview || !found.length)) throw new Error(problem);
  if (!found.length) {
    throw new Error(`The response from ${site} has no number. Pick one under Numbers. ${describePaths(document)}`);
  }
  if (problem) context.log.warn(problem);

  const { hostname } = new URL(config.url);
  const series = config.series || hostname;
  const measuredAt = datePath ? asDate(valueAt(document, datePath)) : undefined;
  const shown = found.slice(0, NUMBERS_IN_TITLE).map(([name, number]) => `${name} ${number}`);
  return [
    {
      // If the API dates its readings, the date is the key, so a reading that is fetched twice is stored only once.
      key: `${series}@${measuredAt ?? randomUUID()}`,
      title: truncateLine(`${series}: ${shown.join(", ")}`, 300),
      series,
      source: hostname,
      publishedAt: measuredAt,
      data,
    },
  ];
}

export default defineProvider<typeof settings, ApiState>({
  id: "json-api",
  name: "JSON API",
  version: "1.0.0",
  description: "Reads any URL that returns JSON: a list of entries, or numbers to chart over time.",
  mode: "scheduled",
  schedule: "30m",
  previews: true,
  config: settings,

  async collect(context) {
    const { hostname, origin } = new URL(context.config.url);
    context.describe({ name: hostname, siteUrl: origin });
    return context.config.mode === "measurement" ? collectMeasurement(context) : collectList(context);
  },
});
