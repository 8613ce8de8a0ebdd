// Turns an entry of any JSON shape into an item, for the JSON API and incoming webhook plugins. The owner can choose
// each field of the item by a path. A field without a path is guessed from the names that APIs commonly use.
import { type FieldHints, type Json, type JsonObject, type NewItem, z } from "information-aggregator/core";
import { asDate, asLink, asNumber, asText } from "./field-values";
import { describePaths, isObject, parsePath, valueAt } from "./json-path";
import { truncateLine } from "./text";

const MAX_TITLE_LENGTH = 300;
const MAX_TAGS = 50;
const MARKUP = /<\/(p|a|div|span|b|i|em|strong|li|h[1-6]|td|pre|code|blockquote)>|<(br|img)\b[^<>]*>/i;

/** The name that the form and error messages use for each field, by the setting that holds the field's path. */
const FIELD_TITLES = {
  titlePath: "Title",
  urlPath: "Link",
  datePath: "Date",
  bodyPath: "Text",
  authorPath: "Author",
  imagePath: "Picture",
  tagsPath: "Tags",
  keyPath: "ID",
} as const;

type FieldName = keyof typeof FIELD_TITLES;
type FieldPaths = { [Name in FieldName]?: string } & { numbers?: Record<string, string> };
type PathSetting = z.ZodOptional<z.ZodString>;
type Converter<Value> = (value: Json | undefined) => Value | undefined;

/** The names that APIs commonly use for each field, most likely first, in lower case and without `_` or `-`. */
const USUAL_NAMES: Record<FieldName, string[]> = {
  keyPath: ["id", "uuid", "guid", "objectid", "uid", "sha", "key"],
  titlePath: ["title", "headline", "subject", "name", "fullname", "displayname", "label", "tagname"],
  urlPath: ["htmlurl", "weburl", "permalink", "url", "link", "href"],
  datePath: [
    ...["publishedat", "published", "datepublished", "pubdate", "createdat", "created", "createdutc", "creationdate"],
    ...["date", "datetime", "timestamp", "time", "ts", "startsat", "updatedat", "updated"],
  ],
  bodyPath: ["contenthtml", "html", "body", "content", "text", "message", "msg", "description", "summary", "excerpt"],
  authorPath: ["author", "user", "username", "by", "creator", "sender", "from"],
  imagePath: ["image", "imageurl", "thumbnail", "thumbnailurl", "picture", "photo"],
  tagsPath: ["tags", "labels", "categories", "topics"],
};

/** Keys under which some APIs nest an entry's fields, as in `{ id, attributes: { title } }`. */
const WRAPPERS = ["attributes", "properties", "fields", "node", "data"];
/** Keys that hold the text of a field whose value is an object, as in `author: { name }`. */
const INNER_NAMES = ["rendered", "name", "login", "username", "url", "href"];

const pathSchema = z
  .string()
  .trim()
  .max(300)
  .refine(parsePath, 'is not a path. Write it like user.name, items[0].id or ["a key.with dots"]');

/** An optional setting that holds a path into a JSON document. */
export function pathSetting(hints: FieldHints): PathSetting {
  return pathSchema.optional().meta({ code: true, ...hints });
}

/** The setting that holds the path for one of an item's fields. If it is empty, the field is guessed. */
export function fieldSetting(name: FieldName, hints: FieldHints = {}): PathSetting {
  return pathSetting({ title: `${FIELD_TITLES[name]} path`, placeholder: "Automatic", ...hints });
}

/** The setting that lists numbers to copy into an item's `data`, each with a name and a path. */
export const numbersSetting = z
  .record(
    z.string(),
    pathSchema.min(1, "needs the path of a number").meta({ placeholder: "Path", code: true } satisfies FieldHints),
  )
  .optional()
  .meta({
    title: "Numbers",
    description:
      "Numbers to use in charts and filters. Give each a name, such as price, and a path, such as quote.last.",
  } satisfies FieldHints);

/** Returns the text inside an object such as `{ name: "Ann" }`. Any other value is returned unchanged. */
function unwrap(value: Json | undefined): Json | undefined {
  return isObject(value) ? INNER_NAMES.map((name) => value[name]).find(asText) : value;
}

/**
 * Returns the values in an entry that might be the field `name`, most likely first. If the entry is not an object but,
 * say, a string, the entry itself is the body, and there are no other fields.
 */
function guessValues(entry: Json, name: FieldName): (Json | undefined)[] {
  if (!isObject(entry)) return name === "bodyPath" ? [entry] : [];
  const objects = [entry, ...WRAPPERS.map((wrapper) => entry[wrapper])].filter(isObject);
  return objects.flatMap((object) => {
    const byName = new Map(
      Object.entries(object).map(([key, value]) => [key.toLowerCase().replace(/[_-]/g, ""), value]),
    );
    return USUAL_NAMES[name].map((usual) => byName.get(usual));
  });
}

function asTags(value: Json | undefined): string[] | undefined {
  const list = Array.isArray(value) ? value : (asText(value)?.split(",") ?? []);
  const tags = list.slice(0, MAX_TAGS).flatMap((tag) => asText(unwrap(tag)) ?? []);
  return tags.length ? tags : undefined;
}

/** Returns the numbers that the `numbers` setting selects from an entry, under the names that the owner gave them. */
export function pickNumbers(entry: Json, { numbers = {} }: FieldPaths): JsonObject {
  const picked = Object.entries(numbers).map(([name, path]) => [name, asNumber(valueAt(entry, path))]);
  return Object.fromEntries(picked.filter(([, number]) => number !== undefined));
}

/** Returns the entry as an object for an item's `data`. A string is left out, because it becomes the item's body. */
function asData(entry: Json): JsonObject {
  if (isObject(entry)) return entry;
  return typeof entry === "string" ? {} : { value: entry };
}

/**
 * Converts an entry to an item, and keeps the whole entry in its `data`. Relative links are resolved against `base`.
 */
export function entryToItem(entry: Json, paths: FieldPaths, base?: string): NewItem {
  function field<Value>(name: FieldName, convert: Converter<Value>): Value | undefined {
    const path = paths[name];
    const candidates = path ? [valueAt(entry, path)] : guessValues(entry, name);
    return candidates.map((value) => convert(unwrap(value))).find((value) => value !== undefined);
  }

  function link(name: FieldName): string | undefined {
    return field(name, (value) => {
      // Any word is a valid relative URL, so a guessed value counts as one only if it starts with a slash.
      const canBeRelative = paths[name] || asText(value)?.startsWith("/");
      return asLink(value, canBeRelative ? base : undefined);
    });
  }

  const title = field("titlePath", asText);
  const body = field("bodyPath", asText);
  const bodyField = body && MARKUP.test(body) ? "html" : "text";
  const image = link("imagePath");
  const numbers = pickNumbers(entry, paths);
  return {
    key: field("keyPath", asText),
    title: title && truncateLine(title, MAX_TITLE_LENGTH),
    [bodyField]: body,
    url: link("urlPath"),
    author: field("authorPath", asText),
    publishedAt: field("datePath", asDate),
    tags: field("tagsPath", asTags),
    attachments: image ? [{ url: image, type: "image/*" }] : undefined,
    // The numbers are spread twice. The first time puts them in front, because a chart draws the first number that it
    // finds. The second time makes them override fields of the same name.
    data: { ...numbers, ...asData(entry), ...numbers },
  };
}

/** Returns the function that decides whether a value is usable for a field. */
function converterFor(name: string): Converter<unknown> {
  if (name === "datePath") return asDate;
  if (name === "tagsPath") return (value) => value;
  return asText;
}

/** Returns a message about the first path in the settings that finds no usable value in any entry, if there is one. */
export function findPathProblem(entries: Json[], paths: FieldPaths): string | undefined {
  const [first] = entries;
  if (first === undefined) return undefined;
  const fields = Object.entries(FIELD_TITLES).map(([name, title]) => ({
    title,
    path: paths[name as FieldName],
    convert: converterFor(name),
    expected: name === "datePath" ? "a date in an unambiguous format" : "text",
  }));
  const numbers = Object.entries(paths.numbers ?? {}).map(([title, path]) => ({
    title,
    path,
    convert: asNumber,
    expected: "a number",
  }));

  for (const { title, path, convert, expected } of [...fields, ...numbers]) {
    if (!path) continue;
    const found = entries.map((entry) => valueAt(entry, path)).filter((value) => value !== undefined);
    if (!found.length) return `No entry has "${path}", the path for ${title}. ${describePaths(first)}`;
    const filled = found.filter((value) => value !== null && value !== "");
    if (filled.length && filled.every((value) => convert(unwrap(value)) === undefined)) {
      const shown = truncateLine(JSON.stringify(filled[0]), 60);
      return `"${path}", the path for ${title}, holds ${shown}, which is not ${expected}. ${describePaths(first)}`;
    }
  }
  return undefined;
}
