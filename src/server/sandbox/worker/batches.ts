import { inspect } from "node:util";
import { newItemSchema } from "@/core/item";
import type { Intake } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import { describeFields } from "../../model/errors";
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";

const BATCH_BYTES = 4 * 1024 * 1024;

export type Batch = { items: PreparedItem[]; problems: string[] };

/** `source` says where the value came from, such as "collect returned". */
export function listOfItems(value: unknown, source: string): unknown[] {
  if (Array.isArray(value)) return value;
  const shown = inspect(value, { depth: 0, maxStringLength: 40, breakLength: Number.POSITIVE_INFINITY }).slice(0, 100);
  throw new Error(`${source} ${shown}, which is not a list of items. Give an array, such as [{ title: "…" }].`);
}

/** Returns the fields of these items that would be dropped, such as `link` for `url`. */
export function unknownFields(items: unknown[]): Set<string> {
  const unknown = new Set<string>();
  for (const item of items) {
    if (!isObject(item)) continue;
    for (const field in item) if (!Object.hasOwn(newItemSchema.shape, field) && item[field] != null) unknown.add(field);
  }
  return unknown;
}

/** Checks and prepares items, in batches that are each one transaction. There is always a last one, maybe empty. */
export function* batchesOf(items: unknown[], intake: Intake): Generator<Batch & { last: boolean }> {
  let [batch, bytes]: [Batch, number] = [{ items: [], problems: [] }, 0];
  for (const [index, raw] of items.entries()) {
    if (batch.items.length === LIMITS.batchItems || bytes > BATCH_BYTES) {
      yield { ...batch, last: false };
      [batch, bytes] = [{ items: [], problems: [] }, 0];
    }
    const result = intake.take(raw);
    if ("errors" in result) {
      batch.problems.push(`Item ${index + 1} was skipped: ${describeFields(result.errors)}`);
    } else {
      batch.items.push(result.item);
      bytes += result.item.bytes;
    }
  }
  yield { ...batch, last: true };
}
