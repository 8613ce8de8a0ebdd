// Pieces of input that several procedures share.
import { z } from "zod";
import { scheduleProblem, timezoneProblem } from "../engine/schedule/parse";
import { pluginSettings } from "../model/views/building-blocks";
import type { Annotations } from "./input-schema";

const NOT_AN_ID = "must be an id: a whole number from 1 up";

export const id = z.int(NOT_AN_ID).min(1, NOT_AN_ID);
export const byId = z.object({ id });

export const NAME_LENGTH = 200;

export const name = z
  .string()
  .trim()
  .max(NAME_LENGTH, `must be at most ${NAME_LENGTH} characters`)
  .regex(/^\P{Cc}*$/u, "must be one line of text");

/** A plugin's settings. Those that the plugin does not know are warned of. */
export const config = pluginSettings.meta({ holds: "settings" } satisfies Annotations);

/** For `.meta()` of a field that takes the query language, so that its likely mistakes are warned of. */
export const HOLDS_QUERY = { holds: "query" } satisfies Annotations;

const NOT_A_TIMEOUT = "must be a whole number of seconds from 1 to 86400";

export const timeoutSeconds = z.int(NOT_A_TIMEOUT).min(1, NOT_A_TIMEOUT).max(86_400, NOT_A_TIMEOUT);

const NOT_A_LIMIT = "must be a whole number from 1 to 500";

export const page = z.object({
  limit: z.int(NOT_A_LIMIT).min(1, NOT_A_LIMIT).max(500, NOT_A_LIMIT).default(50),
  cursor: z.string().nullish(),
});

/** Lists of things that the owner sets up are short, and most callers want them whole. */
export const longPage = page.extend({ limit: page.shape.limit.unwrap().default(500) }).prefault({});

function checkedText(problemWith: (text: string) => string | undefined): z.ZodString {
  return z
    .string()
    .trim()
    .max(200)
    .superRefine((text, context) => {
      const problem = problemWith(text);
      if (problem) context.addIssue(problem);
    });
}

export const schedule = checkedText(scheduleProblem).describe("An interval such as 15m, or five-field cron");
export const timezone = checkedText(timezoneProblem).describe("The zone that cron is read in, such as Europe/Paris");
