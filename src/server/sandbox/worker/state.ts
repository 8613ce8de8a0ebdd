import { isDeepStrictEqual } from "node:util";
import type { Json, JsonObject } from "@/core";
import type { CollectedBatch } from "../../model/collected-batch";
import { isObject } from "../../model/json";
import { LIMITS } from "../../model/limits";
import { mergeChanges, ownValue, stateWarnings } from "../../model/merge";
import type { Scope } from "./scope";
import { serialise } from "./serialise";

/** Changes `target`, whose JSON is `before`, so that its JSON is `after`. Unchanged elements stay the same objects. */
function changeListInPlace(target: Json[], before: Json[], after: Json[]): void {
  const heldByJson = new Map<string, Json[]>();
  for (let index = before.length - 1; index >= 0; index--) {
    const json = JSON.stringify(before[index]);
    const held = heldByJson.get(json) ?? [];
    held.push(target[index] ?? null);
    heldByJson.set(json, held);
  }
  target.length = 0;
  for (const element of after) target.push(heldByJson.get(JSON.stringify(element))?.pop() ?? element);
}

/**
 * Changes `target`, whose JSON is `before`, so that its JSON is `after`. Objects and lists stay the same objects,
 * because a plugin may hold references to parts of its state.
 */
function changeInPlace(target: JsonObject, before: JsonObject, after: JsonObject): void {
  for (const key of Object.keys({ ...before, ...after })) {
    const held = ownValue(target, key);
    const old = ownValue(before, key);
    const value = ownValue(after, key);
    if (isDeepStrictEqual(old, value)) continue;
    if (value === undefined) delete target[key];
    else if (isObject(held) && isObject(old) && isObject(value)) changeInPlace(held, old, value);
    else if (Array.isArray(held) && Array.isArray(old) && Array.isArray(value)) changeListInPlace(held, old, value);
    else Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  }
}

/** Tracks what a plugin has changed in `context.state` since it was last handed over to be stored. */
export class StateTracker {
  /** The state as JSON, as it will be stored once all that was handed over has committed. */
  #handedOver: string;

  /** `shared` says that another run of the provider may change the state during this one. */
  constructor(
    private readonly context: { state: unknown },
    private readonly options: { scope: Scope; initial: string; shared: boolean },
  ) {
    this.#handedOver = options.initial;
  }

  takeChange(): Pick<CollectedBatch, "state" | "stateBefore"> {
    const before = this.#handedOver;
    const state = this.#serialise();
    this.#handedOver = state;
    return state === before ? {} : { state, stateBefore: this.options.shared ? before : undefined };
  }

  /**
   * Call it when queuing a read of the stored state behind the emits so far. The function that it returns takes the
   * result of that read, and brings other runs' changes into the plugin's state without undoing the plugin's own.
   */
  beginRefresh(): (stored: string) => void {
    const expected = this.#handedOver;
    return (stored) => {
      if (stored === expected) return;
      const handedOver = JSON.parse(this.#handedOver);
      const current = JSON.parse(this.#serialise());
      // The store will do the same merge with the emits that were queued after the read.
      const saved = mergeChanges({ base: JSON.parse(expected), ours: handedOver, theirs: JSON.parse(stored) }, "ours");
      const merged = mergeChanges({ base: handedOver, ours: current, theirs: saved.value }, "ours");
      this.#handedOver = JSON.stringify(saved.value);
      changeInPlace(this.context.state as JsonObject, current, merged.value);
      for (const warning of stateWarnings(merged.conflicts)) this.options.scope.warnOnce(warning);
    };
  }

  #serialise(): string {
    return serialise("state", this.context.state, LIMITS.stateBytes);
  }
}
