// A configuration: all that the owner has set up, by name and not by id, so that it fits any store.
import { z } from "zod";
import { backupPolicySchema } from "../../model/backups";
import { placeSchema } from "../../model/layout";
import { retentionSchema } from "../../model/retention";
import { timingSchema } from "../../model/timing";
import { named } from "../../model/views/building-blocks";
import { name as anyName, config, HOLDS_QUERY, schedule, timeoutSeconds, timezone } from "../inputs";

const name = anyName.min(1, "must not be empty");

/** A mistyped key would otherwise be taken for one that is left out. */
function entry<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape).join(", ");
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `has the key "${issue.keys[0]}", but takes ${keys}`
        : `must have keys: ${keys}`,
  });
}

const naming = { name, was: name.optional().describe("Its name until now, to rename it") };
const ref = z.string().min(1).optional().describe("What other entries call it, where its name is not unique");

const folder = entry(naming);
const dashboard = entry({ ...naming, ref });

const provider = entry({
  ...naming,
  ref,
  plugin: z.string(),
  folder: z.string().optional(),
  schedule: schedule.nullish(),
  timezone: timezone.optional(),
  timeoutSeconds: timeoutSeconds.optional(),
  paused: z.boolean().optional(),
  retention: retentionSchema.strict().optional(),
  config: config.optional(),
});

const display = entry({
  ...naming,
  ref,
  plugin: z.string(),
  dashboard: z.string().optional(),
  place: placeSchema.optional(),
  timing: timingSchema.strict().optional(),
  config: config.optional(),
});

const mapping = entry({
  provider: z.string().optional(),
  folder: z.string().optional(),
  display: z.string(),
  filter: z.string().optional().meta(HOLDS_QUERY),
}).refine(
  ({ provider, folder }) => provider === undefined || folder === undefined,
  "takes a provider or a folder, not both",
);

export const configurationSchema = named(
  "Configuration",
  entry({
    version: z.literal(1, "must be 1, the only format that this release reads"),
    dashboards: z.array(dashboard).optional(),
    folders: z.array(folder).optional(),
    providers: z.array(provider).optional(),
    displays: z.array(display).optional(),
    mappings: z.array(mapping).optional(),
    backups: entry(backupPolicySchema.partial().shape).optional(),
  }),
);

const changeSchema = z.object({
  action: z.enum(["create", "update", "delete"]),
  kind: z.enum(["dashboard", "folder", "provider", "display", "mapping", "preference"]),
  name: z.string(),
  fields: z
    .array(z.object({ field: z.string(), from: z.unknown().optional(), to: z.unknown().optional() }))
    .describe("What an update changes. Secrets are masked"),
});

export const changesSchema = named("Changes", z.object({ changes: z.array(changeSchema) }));

export type Configuration = z.output<typeof configurationSchema>;
export type Section = Exclude<keyof Configuration, "version" | "backups">;
export type Entry<Of extends Section> = NonNullable<Configuration[Of]>[number];
export type Change = z.output<typeof changeSchema>;
