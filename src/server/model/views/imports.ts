// The options for importing a file, and the reports that an import returns.
import { z } from "zod";
import { count, named, rowId } from "./building-blocks";
import { itemFieldsSchema } from "./items";

const SEPARATORS_BY_NAME: Record<string, string> = { comma: ",", semicolon: ";", tab: "\t" };

/** How to read a file that could be read in more than one way. */
export const importOptionsSchema = z.object({
  encoding: z.string().max(40).optional().describe("The encoding of a file that is not Unicode, such as windows-1252"),
  separator: z
    .string()
    .regex(/^([^"\r\n]|comma|semicolon|tab)$/, "must be one character, or comma, semicolon or tab")
    .transform((name) => SEPARATORS_BY_NAME[name] ?? name)
    .optional(),
  headerLine: z.int("must be a line number").min(1, "must be a line number").optional(),
  dateColumn: z.string().optional().describe("The column to read publishedAt from"),
  dateOrder: z.enum(["dmy", "mdy", "ymd"], "must be dmy, mdy or ymd").optional(),
  decimal: z.enum(["point", "comma"], "must be point or comma").optional(),
  timezone: z.string().optional(),
});
export type ImportOptions = z.output<typeof importOptionsSchema>;

const skippedLineSchema = z.object({ line: count, cause: z.string() });
export type SkippedLine = z.output<typeof skippedLineSchema>;

const skippedSchema = z.object({
  skipped: count.describe("The number of entries in the file that were skipped"),
  problems: z.array(skippedLineSchema).describe("The first of the skipped entries, each with its line and the cause"),
});
export type Skipped = z.output<typeof skippedSchema>;

/** How a file of items was read. */
const fileReadingSchema = z.object({
  format: z.enum(["csv", "json", "jsonl"]),
  encoding: z.string(),
  separator: z.string().optional(),
  isExport: z.boolean().describe("Whether the file is the app's own export, whose marks and times are restored too"),
  columns: z.array(
    z.object({
      name: z.string(),
      target: z.string().describe("Where the column's values go: a field of the item, or data.NAME"),
    }),
  ),
  total: count.describe("The number of rows that were read as items"),
  notes: z.array(z.string()).describe("The assumptions that were made in reading the file"),
  ...skippedSchema.shape,
});
export type FileReading = z.output<typeof fileReadingSchema>;

const importReportSchema = fileReadingSchema.extend({
  stored: count.describe("The number of new items"),
  updated: count.describe("The number of existing items whose content or marks changed"),
  runId: rowId,
});
export type ImportReport = z.output<typeof importReportSchema>;

const importPreviewSchema = fileReadingSchema
  .extend({ items: z.array(itemFieldsSchema) })
  .describe("The result of a preview, which stores nothing");
export type ImportPreview = z.output<typeof importPreviewSchema>;

export const importResultSchema = named("ImportResult", z.union([importReportSchema, importPreviewSchema]));

export const opmlReportSchema = named(
  "OpmlReport",
  z.object({
    created: count.describe("The number of feeds that were added"),
    existing: count.describe("The number of feeds that were already being followed"),
    ...skippedSchema.shape,
  }),
);
export type OpmlReport = z.output<typeof opmlReportSchema>;
