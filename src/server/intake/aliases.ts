// Other programs' names for an item's fields, which a posted item may use.
import { newItemSchema } from "@/core/item";
import { readHtml } from "../content/read-html";
import { isObject } from "../model/json";
import type { Warnings } from "../model/warnings";
import { validateItem } from "./validate";

type Fields = Record<string, unknown>;
type Filling = { field: string; value: string };
type Alias = { description: string; read(text: string, item: Fields): Filling | { fault: string } };

/** A closing tag, a line break or a picture. A lone `<b>` or `<ada@example.com>` is more likely text. */
const MARKUP =
  /<\/(a|b|i|p|u|s|em|strong|code|pre|span|div|li|ul|ol|h[1-6]|t[dhr]|table|blockquote|figure|section|article|body|html)\s*>|<(br|hr|img)(\s[^<>]*|\/)?>/i;

const isBlank = (value: unknown): boolean => value == null || value === "";

const body: Alias = {
  description: "Fills text, or html if it holds markup",
  read: (value) => ({ field: MARKUP.test(value) ? "html" : "text", value }),
};

/** In the order in which they get to fill a field. */
export const ITEM_ALIASES: Record<string, Alias> = {
  body,
  content: body,
  description: {
    description: "Fills summary, or html if it holds markup and the item has no other body",
    read(value, item): Filling {
      if (!MARKUP.test(value)) return { field: "summary", value };
      // As html, a teaser would be shown in place of the whole text.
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
        : { fault: "is not a date like 2026-01-31T09:30:00Z, and was ignored" },
  },
};

/** Fills the field that an alias stands for, or returns why it cannot. */
function fill(item: Fields, alias: Alias, given: unknown): string | undefined {
  if (typeof given !== "string") return "is not text, and was ignored";
  const read = alias.read(given, item);
  if ("fault" in read) return read.fault;
  if (isBlank(item[read.field])) item[read.field] = read.value;
  return item[read.field] === read.value ? undefined : `was ignored, since "${read.field}" has a value already`;
}

/**
 * Returns a posted item with its aliases moved to the real fields. Earlier releases accepted and ignored these names,
 * so one that cannot be used adds a warning, and never gets the item refused.
 */
export function withAliasesResolved(posted: unknown, index: number, warnings: Warnings): unknown {
  if (!isObject(posted)) return posted;
  const warn = (name: string, fault: string): void => warnings.addForField(["items", index, name], fault);
  const cameFromApi = "providerId" in posted && "receivedAt" in posted;
  for (const mark of cameFromApi ? ["read", "starred"] : []) {
    if (posted[mark] === true) warn(mark, "cannot be set here, and was ignored");
  }
  // The date that the API worked out for an item is not its date of publication.
  const isDerived = (name: string): boolean =>
    cameFromApi && name === "date" && [posted.receivedAt, posted.publishedAt].includes(posted.date);
  const aliases = Object.entries(ITEM_ALIASES).filter(([name]) => !isBlank(posted[name]) && !isDerived(name));
  if (!aliases.length) return posted;

  const item: Fields = { ...posted };
  const faults = aliases.map(([name, alias]) => ({ name, fault: fill(item, alias, posted[name]) }));
  const growsTooLarge = "errors" in validateItem(item) && !("errors" in validateItem(posted));
  for (const { name, fault } of faults) {
    if (fault || growsTooLarge) warn(name, fault ?? "was ignored, since the item would be too large");
  }
  return growsTooLarge ? posted : item;
}
