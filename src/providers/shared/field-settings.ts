import { type FieldHints, z } from "information-aggregator/core";
import { parsePath } from "./path";

export const FIELD_TITLES = {
  titlePath: "Title",
  urlPath: "Link",
  datePath: "Date",
  bodyPath: "Text",
  authorPath: "Author",
  imagePath: "Picture",
  tagsPath: "Tags",
  keyPath: "ID",
} as const;

export type FieldName = keyof typeof FIELD_TITLES;
export type FieldPaths = { [Name in FieldName]?: string } & { numbers?: Record<string, string> };

type PathSetting = z.ZodOptional<z.ZodString>;

const path = z
  .string()
  .trim()
  .max(300)
  .refine(parsePath, 'is not a path. Write it like user.name, items[0].id or ["a key.with dots"]');

export function pathSetting(hints: FieldHints): PathSetting {
  return path.optional().meta({ code: true, ...hints });
}

/** The setting that picks one of an item's fields. Left empty, the field is guessed. */
export function fieldSetting(name: FieldName, hints: FieldHints = {}): PathSetting {
  return pathSetting({ title: `${FIELD_TITLES[name]} path`, placeholder: "Automatic", ...hints });
}

export const numbersSetting = z
  .record(
    z.string(),
    path.min(1, "needs the path of a number").meta({ placeholder: "Path", code: true } satisfies FieldHints),
  )
  .optional()
  .meta({
    title: "Numbers",
    description: "For charts and filters: a name, such as price, and its path, such as quote.last.",
  } satisfies FieldHints);
