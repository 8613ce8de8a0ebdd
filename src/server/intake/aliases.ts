// A posted item may use the field names of other programs, such as `link` for `url`. This code moves such aliases to
// the real fields, before the item goes through intake.
import { newItemSchema } from "@/core/item";
import { readHtml } from "../content/read-html";
import { isObject } from "../model/json";
import type { Warnings } from "../model/warnings";
import { validateItem } from "./validate";

type Fields = Record<string, unknown>;
type FieldValue = { field: string; value: string };
type Alias = { description: string; read(text: string, item: Fields): FieldValue | { problem: string } };

/**
 * Text counts as HTML if it has the closing tag of a common element, or a `<br>`, `<hr>` or `<img>` tag. A lone `<b>`
 * or `<ada@example.com>` is text.
 */
const MARKUP =
  /<\/(a|b|i|p|u|s|em|strong|code|pre|span|div|li|ul|ol|h[1-6]|t[dhr]|table|blockquote|figure|section|article|body|html)\s*>|<(br|hr|img)(\s[^<>]*|\/)?>/i;

const isBlank = (value: unknown): boolean => value == null || value === "";

const body: Alias = {
  description: "Fills text, or html if it holds markup",
  read: (value) => ({ field: MARKUP.test(value) ? "html" : "text", value }),
};

/** If two aliases would fill the same field, the earlier one here wins. */
export const ITEM_ALIASES: Record<string, Alias> = {
  body,
  content: body,
  description: {
    description: "Fills summary, or html if it holds markup and the item has no other body",
    read(value, item): FieldValue {
      if (!MARKUP.test(value)) return { field: "summary", value };
      // If the item has a body, the description is only a teaser. As `html`, it would be shown in place of that body.
      const hasBody = !isBlank(item.text) || !isBlank(item.html);
      return hasBody ? { field: "summary", value: readHtml(value).text.trim() } : { field: "html", value };
    },
  },
  link: { description: "Fills url", read: (value) => ({ field: "url", value }) },
  date: {
    description: "Fills publishedAt",
    read: (value) =>
      newItemSchema.shape.publishedAt.safeParse(value).success
        ? { field: "publishedAt", value }
        : { problem: "is not a date like 2026-01-31T09:30:00Z, and was ignored" },
  },
};

/** Fills the field that an alias stands for, or returns why it cannot. */
function fill(item: Fields, alias: Alias, given: unknown): string | undefined {
  if (typeof given !== "string") return "is not text, and was ignored";
  const read = alias.read(given, item);
  if ("problem" in read) return read.problem;
  if (isBlank(item[read.field])) item[read.field] = read.value;
  return item[read.field] === read.value ? undefined : `was ignored, since "${read.field}" has a value already`;
}

/**
 * Returns a posted item with its aliases moved to the real fields. Earlier releases accepted and ignored these names,
 * so one that cannot be used adds a warning, and never causes the item to be rejected.
 */
export function withAliasesResolved(posted: unknown, index: number, warnings: Warnings): unknown {
  if (!isObject(posted)) return posted;
  const warn = (name: string, problem: string): void => warnings.addForField(["items", index, name], problem);
  // An item that was read from this API may be posted back as it is, with fields that only the API sets. Those are
  // ignored, and the sender is warned if the item was read or starred.
  const cameFromApi = "providerId" in posted && "receivedAt" in posted;
  for (const mark of cameFromApi ? ["read", "starred"] : []) {
    if (posted[mark] === true) warn(mark, "cannot be set here, and was ignored");
  }
  // In an item that came from this API, a `date` that equals `receivedAt` or `publishedAt` was derived by the API. It
  // is not treated as an alias of `publishedAt`.
  const isDerived = (name: string): boolean =>
    cameFromApi && name === "date" && [posted.receivedAt, posted.publishedAt].includes(posted.date);
  const aliases = Object.entries(ITEM_ALIASES).filter(([name]) => !isBlank(posted[name]) && !isDerived(name));
  if (!aliases.length) return posted;

  const item: Fields = { ...posted };
  const problems = aliases.map(([name, alias]) => ({ name, problem: fill(item, alias, posted[name]) }));
  const growsTooLarge = "errors" in validateItem(item) && !("errors" in validateItem(posted));
  for (const { name, problem } of problems) {
    if (problem || growsTooLarge) warn(name, problem ?? "was ignored, since the item would be too large");
  }
  return growsTooLarge ? posted : item;
}
