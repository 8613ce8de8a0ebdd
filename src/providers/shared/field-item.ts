import type { Json, JsonObject, NewItem } from "information-aggregator/core";
import { cutLine } from "./cut";
import { FIELD_TITLES, type FieldName, type FieldPaths } from "./field-settings";
import { asDate, asLink, asNumber, asText } from "./field-values";
import { isObject, pathsThatExist, valueAt } from "./path";

const LONGEST_TITLE = 300;
const MOST_TAGS = 50;
const MARKUP = /<\/(p|a|div|span|b|i|em|strong|li|h[1-6]|td|pre|code|blockquote)>|<(br|img)\b[^<>]*>/i;

/** What APIs call each field, the likeliest first, in lower case and without separators. */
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

/** Objects in which APIs wrap an entry's own fields. */
const WRAPPERS = ["attributes", "properties", "fields", "node", "data"];
/** Where an object keeps the text that stands for it, such as an author's name. */
const INNER_NAMES = ["rendered", "name", "login", "username", "url", "href"];

function plain(value: Json | undefined): Json | undefined {
  return isObject(value) ? INNER_NAMES.map((name) => value[name]).find(asText) : value;
}

function guesses(entry: Json, name: FieldName): (Json | undefined)[] {
  if (!isObject(entry)) return name === "bodyPath" ? [entry] : [];
  return [entry, ...WRAPPERS.map((wrapper) => entry[wrapper])].filter(isObject).flatMap((object) => {
    const byName = new Map(
      Object.entries(object).map(([key, value]) => [key.toLowerCase().replace(/[_-]/g, ""), value]),
    );
    return USUAL_NAMES[name].map((usual) => byName.get(usual));
  });
}

function asTags(value: Json | undefined): string[] | undefined {
  const list = Array.isArray(value) ? value : (asText(value)?.split(",") ?? []);
  const tags = list.slice(0, MOST_TAGS).flatMap((tag) => asText(plain(tag)) ?? []);
  return tags.length ? tags : undefined;
}

/** The numbers that the owner picked, by the names they gave. */
export function pickNumbers(entry: Json, { numbers = {} }: FieldPaths): JsonObject {
  const picked = Object.entries(numbers).map(([name, path]) => [name, asNumber(valueAt(entry, path))]);
  return Object.fromEntries(picked.filter(([, number]) => number !== undefined));
}

/** An entry as an item, kept whole in `data`. `base` is the address that picked links are relative to. */
export function toItem(entry: Json, paths: FieldPaths, base?: string): NewItem {
  function field<Value>(name: FieldName, read: (value: Json | undefined) => Value | undefined): Value | undefined {
    const path = paths[name];
    const candidates = path ? [valueAt(entry, path)] : guesses(entry, name);
    return candidates.map((value) => read(plain(value))).find((value) => value !== undefined);
  }
  // Any word resolves against a base, so a guess must look like an address.
  const link = (name: FieldName): string | undefined =>
    field(name, (value) => asLink(value, paths[name] || asText(value)?.startsWith("/") ? base : undefined));

  const [title, body, image] = [field("titlePath", asText), field("bodyPath", asText), link("imagePath")];
  const numbers = pickNumbers(entry, paths);
  return {
    key: field("keyPath", asText),
    title: title && cutLine(title, LONGEST_TITLE),
    [body && MARKUP.test(body) ? "html" : "text"]: body,
    url: link("urlPath"),
    author: field("authorPath", asText),
    publishedAt: field("datePath", asDate),
    tags: field("tagsPath", asTags),
    attachments: image ? [{ url: image, type: "image/*" }] : undefined,
    // Picked numbers go first, as a chart draws the first that it finds, and win over fields of the same name.
    data: { ...numbers, ...(isObject(entry) ? entry : typeof entry === "string" ? {} : { value: entry }), ...numbers },
  };
}

/** Says which picked path gives nothing usable in any entry, if one does. */
export function pathProblem(entries: Json[], paths: FieldPaths): string | undefined {
  const [first] = entries;
  if (first === undefined) return undefined;
  const fields = Object.entries(FIELD_TITLES).map(([name, title]) => ({
    title,
    path: paths[name as FieldName],
    read: name === "datePath" ? asDate : name === "tagsPath" ? (value?: Json) => value : asText,
    wanted: name === "datePath" ? "a date with one meaning" : "text",
  }));
  const numbers = Object.entries(paths.numbers ?? {}).map(([title, path]) => ({
    title,
    path,
    read: asNumber,
    wanted: "a number",
  }));

  for (const { title, path, read, wanted } of [...fields, ...numbers]) {
    if (!path) continue;
    const found = entries.map((entry) => valueAt(entry, path)).filter((value) => value !== undefined);
    if (!found.length) return `No entry has "${path}", the path for ${title}. ${pathsThatExist(first)}`;
    const filled = found.filter((value) => value !== null && value !== "");
    if (filled.length && filled.every((value) => read(plain(value)) === undefined)) {
      const shown = cutLine(JSON.stringify(filled[0]), 60);
      return `"${path}", the path for ${title}, holds ${shown}, which is not ${wanted}. ${pathsThatExist(first)}`;
    }
  }
  return undefined;
}
