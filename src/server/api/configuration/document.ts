// The schema of the configuration document, which describes everything that the owner has set up. Entries refer to each
// other by name and not by id, so that a document can be applied to any store.
import { z } from "zod";
import { placeSchema, timingSchema } from "../../model/display-settings";
import { backupPolicySchema, retentionSchema } from "../../model/preferences";
import { named } from "../../model/views/building-blocks";
import { config, cronTimezone, HOLDS_QUERY, nonEmptyName, schedule, timeoutSeconds } from "../inputs";

/** Returns an object schema that rejects unknown keys. Otherwise a misspelt key would be treated as one left out. */
function strictEntry<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape).join(", ");
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `has the key "${issue.keys[0]}", but takes ${keys}`
        : `must have keys: ${keys}`,
  });
}

const nameFields = {
  name: nonEmptyName,
  was: nonEmptyName.optional().describe("To rename something, its current name"),
};
const ref = z
  .string()
  .min(1)
  .optional()
  .describe("What other entries use to refer to this one, if its name is not unique");

const folder = strictEntry(nameFields);
const dashboard = strictEntry({ ...nameFields, ref });

const provider = strictEntry({
  ...nameFields,
  ref,
  plugin: z.string(),
  folder: z.string().optional(),
  schedule: schedule.nullish(),
  timezone: cronTimezone.optional(),
  timeoutSeconds: timeoutSeconds.optional(),
  paused: z.boolean().optional(),
  retention: retentionSchema.strict().optional(),
  config: config.optional(),
});

const display = strictEntry({
  ...nameFields,
  ref,
  plugin: z.string(),
  dashboard: z.string().optional(),
  place: placeSchema.optional(),
  timing: timingSchema.strict().optional(),
  config: config.optional(),
});

const mapping = strictEntry({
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
  strictEntry({
    version: z.literal(1, "must be 1, the only format that this release reads"),
    dashboards: z.array(dashboard).optional(),
    folders: z.array(folder).optional(),
    providers: z.array(provider).optional(),
    displays: z.array(display).optional(),
    mappings: z.array(mapping).optional(),
    backups: strictEntry(backupPolicySchema.partial().shape).optional(),
  }),
);

const changeSchema = z.object({
  action: z.enum(["create", "update", "delete"]),
  kind: z.enum(["dashboard", "folder", "provider", "display", "mapping", "preference"]),
  name: z.string(),
  fields: z
    .array(z.object({ field: z.string(), from: z.unknown().optional(), to: z.unknown().optional() }))
    .describe("For an update, the fields that change. Secrets are masked"),
});

export const changesSchema = named("Changes", z.object({ changes: z.array(changeSchema) }));

export type Configuration = z.output<typeof configurationSchema>;

/** The name of a section that is a list of entries. */
export type ListSection = Exclude<keyof Configuration, "version" | "backups">;
export type SectionEntry<Section extends ListSection> = NonNullable<Configuration[Section]>[number];

export type ConfigurationChange = z.output<typeof changeSchema>;
