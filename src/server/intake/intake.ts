// The intake stage. Every new item passes through it on its way to the store, and the steps are always the same:
// validate, then prepare. It runs where the items arrive, so that the writer thread only has to write:
//
// - for a provider's run, in the plugin's worker process (sandbox/worker/batches.ts)
// - for a post or an ntfy message, on the web thread (engine/posting.ts)
// - for an import, in the thread that reads the file (files/items/read.ts and files/export/columns.ts)
//
// The exception is the app's own notices, which pass intake inside their transaction (store/writes/items.ts).
import { randomUUID } from "node:crypto";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { type FieldErrors, invalid } from "../model/errors";
import type { ItemOrigin } from "../model/run-kind";
import { type MissingKey, type PreparedItem, prepareItem } from "./prepare";
import { type ValidItem, validateItem } from "./validate";

/** `takeAll` pauses after about this many bytes of items, so that the web thread can serve other requests. */
const BYTES_BETWEEN_YIELDS = 128 * 1024;

export type IntakeOptions = {
  origin: ItemOrigin;
  /**
   * What to do with an item that has no key. By default a posted item gets a random key, since each post is new. Any
   * other item gets a key derived from its content, so that it is recognised when it is collected or imported again.
   */
  missingKey?: MissingKey;
  /**
   * Set this if each item reports a single occurrence, as an ntfy message does. Such items get no story, so two that
   * link to the same page are not merged. Their keys are never sent twice, so deleting one leaves no tombstone.
   */
  areEvents?: boolean;
};

/** `received` is the validated item, with only the fields that its source sent. `item` is ready for the store. */
export type Accepted = { received: ValidItem; item: PreparedItem };
export type Rejected = { errors: FieldErrors };

/** One Intake handles the items of one run, one request or one file. */
export class Intake {
  readonly #missingKey: MissingKey;

  constructor(private readonly options: IntakeOptions) {
    this.#missingKey = options.missingKey ?? (options.origin === "posted" ? randomUUID : "derive");
  }

  /**
   * Validates and prepares one item. `path` is its place in the input: with `"items", 3`, an error in the title is
   * reported for `items.3.title`.
   */
  take(raw: unknown, ...path: (string | number)[]): Accepted | Rejected {
    const validated = validateItem(raw, ...path);
    if ("errors" in validated) return validated;
    const item = prepareItem(validated, this.#missingKey);
    if (this.options.areEvents) {
      item.story = undefined;
      item.generatedKey = true;
    }
    return { received: validated.item, item };
  }

  /**
   * Validates and prepares a request's `items`. If any item is invalid, it throws one error that lists the problems of
   * all of them, so that the sender can fix everything before resending.
   */
  async takeAll(items: unknown[]): Promise<PreparedItem[]> {
    const prepared: PreparedItem[] = [];
    const errors: FieldErrors = {};
    let bytesSinceYield = 0;
    for (const [index, raw] of items.entries()) {
      if (bytesSinceYield > BYTES_BETWEEN_YIELDS) {
        await yieldToEventLoop();
        bytesSinceYield = 0;
      }
      const result = this.take(raw, "items", index);
      if ("errors" in result) {
        Object.assign(errors, result.errors);
      } else {
        prepared.push(result.item);
        bytesSinceYield += result.item.bytes;
      }
    }
    if (Object.keys(errors).length) throw invalid(errors);
    return prepared;
  }
}

/**
 * Validates and prepares an item that the store has merged from a stored version and an incoming one. Both versions
 * have been through intake already, so this only brings the derived fields, such as the hash, up to date.
 */
export function prepareMerged(merged: unknown): Accepted | Rejected {
  const validated = validateItem(merged);
  return "errors" in validated ? validated : { received: validated.item, item: prepareItem(validated, "derive") };
}
