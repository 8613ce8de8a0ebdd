// The input schemas that several procedures and routes share: ids, names, settings, schedules and paging.
import { z } from "zod";
import { scheduleProblem, timezoneProblem } from "../engine/schedule/next-run";
import { invalid } from "../model/errors";
import type { Page } from "../model/views";
import { pluginSettings } from "../model/views/building-blocks";
import type { PageRequest } from "../store";
import type { FieldAnnotations } from "./input-schema";

export const MAX_NAME_LENGTH = 200;

const NOT_AN_ID = "must be an id: a whole number from 1 up";
const NOT_A_TIMEOUT = "must be a whole number of seconds from 1 to 86400";
const NOT_A_LIMIT = "must be a whole number from 1 to 500";

export const id = z.int(NOT_AN_ID).min(1, NOT_AN_ID);
export const byId = z.object({ id });

export const name = z
  .string()
  .trim()
  .max(MAX_NAME_LENGTH, `must be at most ${MAX_NAME_LENGTH} characters`)
  .regex(/^\P{Cc}*$/u, "must be one line of text");

export const nonEmptyName = name.min(1, "must not be empty");

/** A plugin's settings. A setting that the plugin does not know causes a warning. */
export const config = pluginSettings.meta({ holds: "settings" } satisfies FieldAnnotations);

/** Pass this to `.meta()` on a field that takes a search query, so that likely mistakes in it cause a warning. */
export const HOLDS_QUERY = { holds: "query" } satisfies FieldAnnotations;

export const timeoutSeconds = z.int(NOT_A_TIMEOUT).min(1, NOT_A_TIMEOUT).max(86_400, NOT_A_TIMEOUT);

/** Returns the schema of a short text that `findProblem` validates, by returning an error message or undefined. */
function validatedText(findProblem: (text: string) => string | undefined): z.ZodString {
  return z
    .string()
    .trim()
    .max(200)
    .superRefine((text, context) => {
      const problem = findProblem(text);
      if (problem) context.addIssue(problem);
    });
}

export const schedule = validatedText(scheduleProblem).describe(
  "An interval such as 15m, or a cron expression with five fields",
);
export const timezone = validatedText(timezoneProblem).describe("A time zone, such as Europe/Paris");
export const cronTimezone = timezone.describe("The time zone in which a cron schedule is read, such as Europe/Paris");

const limit = z.int(NOT_A_LIMIT).min(1, NOT_A_LIMIT).max(500, NOT_A_LIMIT);

export const page = z.object({ limit: limit.default(50), cursor: z.string().nullish() });

/**
 * Paging that defaults to the largest page. It is for lists of things that the owner sets up, such as providers. Those
 * lists are short, and most callers want all of the list at once.
 */
export const longPage = page.extend({ limit: limit.default(500) }).prefault({});

/** Returns one page of a short list that is already in memory. Its cursor is an offset into the list. */
export function paginate<Result>(all: Result[], { limit, cursor }: PageRequest): Page<Result> {
  if (cursor && !/^\d+$/.test(cursor)) throw invalid({ cursor: "is not one that this list gave" });
  const start = Number(cursor ?? 0);
  const end = start + limit;
  return { results: all.slice(start, end), next: end < all.length ? String(end) : null };
}
