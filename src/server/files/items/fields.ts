import type { NewItem } from "@/core";
import { newItemSchema } from "@/core/item";

export type Field = keyof NewItem;

export function folded(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

const FIELDS = new Map(Object.keys(newItemSchema.shape).map((field) => [folded(field), field as Field]));

/** The item's field that a column is named like, whatever its case, spaces and underscores. */
export function fieldNamed(name: string): Field | undefined {
  return FIELDS.get(folded(name));
}
