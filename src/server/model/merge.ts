// A three-way merge of JSON, for a state or settings that two writers change at the same time.
import { isDeepStrictEqual } from "node:util";
import type { Json, JsonObject } from "@/core";
import { isObject } from "./json";
import { LIMITS, megabytes } from "./limits";

type Value = Json | undefined;

/** `ours` and `theirs` were each made by changing `base`. */
type Versions<Of> = { base: Of; ours: Of; theirs: Of };

/** `conflicts` has the dotted paths of the values that both writers changed, to different values. */
export type Merged = { value: JsonObject; conflicts: string[] };

/** One writer's change: the object that it started from, and what it made of it. */
export type Change<Of> = { from: Of; to: Of };

const PATHS_SHOWN = 5;

/** Reads only an object's own keys, since JSON from outside may have a key such as `__proto__`. */
export function ownValue(object: JsonObject, key: string): Value {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/**
 * Returns the elements that were added to the end of `base`, or undefined if `list` differs from it in any other way.
 */
function appendedTo(base: Json[], list: Json[]): Json[] | undefined {
  return isDeepStrictEqual(list.slice(0, base.length), base) ? list.slice(base.length) : undefined;
}

/**
 * Merges two edits of a list. If one writer only appended, its new elements are added to the end of the other's list.
 * If both did more than that, returns undefined.
 */
function mergeLists({ base, ours, theirs }: Versions<Json[]>): Json[] | undefined {
  const ourAdditions = appendedTo(base, ours);
  if (ourAdditions) return [...theirs, ...ourAdditions];
  const theirAdditions = appendedTo(base, theirs);
  return theirAdditions && [...ours, ...theirAdditions];
}

/** Keeps the changes of both writers, at any depth and including deleted keys. `winner` decides each conflict. */
export function mergeChanges(versions: Versions<JsonObject>, winner: "ours" | "theirs"): Merged {
  const conflicts: string[] = [];

  function mergeObjects({ base, ours, theirs }: Versions<JsonObject>, path: string[]): JsonObject {
    const entries = Object.keys({ ...theirs, ...ours }).map((key) => {
      const values = { base: ownValue(base, key), ours: ownValue(ours, key), theirs: ownValue(theirs, key) };
      return [key, mergeValues(values, [...path, key])];
    });
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  function mergeValues(values: Versions<Value>, path: string[]): Value {
    const { base, ours, theirs } = values;
    if (isDeepStrictEqual(ours, base) || isDeepStrictEqual(ours, theirs)) return theirs;
    if (isDeepStrictEqual(theirs, base)) return ours;
    if (isObject(ours) && isObject(theirs))
      return mergeObjects({ base: isObject(base) ? base : {}, ours, theirs }, path);
    if (Array.isArray(ours) && Array.isArray(theirs)) {
      const list = mergeLists({ base: Array.isArray(base) ? base : [], ours, theirs });
      if (list) return list;
    }
    conflicts.push(path.join("."));
    return values[winner];
  }

  return { value: mergeObjects(versions, []), conflicts };
}

function listed(paths: string[]): string {
  const shown = paths.slice(0, PATHS_SHOWN).map((path) => `"${path.slice(0, 100)}"`);
  return paths.length > PATHS_SHOWN ? `${shown.join(", ")} and ${paths.length - PATHS_SHOWN} more` : shown.join(", ");
}

export function stateWarnings(conflicts: string[]): string[] {
  if (!conflicts.length) return [];
  return [
    `Two calls of the plugin changed ${listed(conflicts)} in its state at the same time. The later value is kept.`,
  ];
}

export function configWarnings(conflicts: string[]): string[] {
  if (!conflicts.length) return [];
  return [`The plugin's change of ${listed(conflicts)} was not saved, because that setting was edited during the run.`];
}

/** The merged value as JSON, and a warning for the owner if a change lost a conflict. */
export type Applied = { json: string; warnings: string[] };

/** Returns an error message if a merged state is too large. Storing it would make every later plugin call fail. */
export function stateSizeProblem(json: string): string | undefined {
  if (json.length <= LIMITS.stateBytes) return undefined;
  const size = megabytes(json.length);
  return `With another call's changes, the plugin's state is ${size}, and can be at most ${megabytes(LIMITS.stateBytes)}.`;
}

/** Applies a plugin's change to its stored state. In a conflict, this later change wins. */
export function applyStateChange(stored: string, { from, to }: Change<string>): Applied {
  if (stored === from) return { json: to, warnings: [] };
  const versions = { base: JSON.parse(from), ours: JSON.parse(to), theirs: JSON.parse(stored) };
  const { value, conflicts } = mergeChanges(versions, "ours");
  return { json: JSON.stringify(value), warnings: stateWarnings(conflicts) };
}

/** Applies a plugin's change to its stored settings. In a conflict, the owner's edit wins. */
export function applyConfigChange(stored: string, { from, to }: Change<JsonObject>): Applied {
  const { value, conflicts } = mergeChanges({ base: from, ours: to, theirs: JSON.parse(stored) }, "theirs");
  return { json: JSON.stringify(value), warnings: configWarnings(conflicts) };
}

/**
 * Applies the owner's edit to the stored settings, which the plugin may have changed while the edit was validated. In a
 * conflict, the owner's edit wins.
 */
export function applyConfigEdit(stored: string, { from, to }: Change<JsonObject>): string {
  const theirs = JSON.parse(stored);
  if (isDeepStrictEqual(theirs, from)) return JSON.stringify(to);
  return JSON.stringify(mergeChanges({ base: from, ours: to, theirs }, "ours").value);
}
