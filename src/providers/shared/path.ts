import type { Json, JsonObject } from "information-aggregator/core";

export type Step = string | number;
export type Place = { steps: Step[]; value: Json };

const STEP = /\[(-?\d+)\]|\.?\["([^"]*)"\]|\.?\['([^']*)'\]|\."([^"]*)"|\.([^.[\]"]+)/gy;
const PLAIN_KEY = /^[^\s.[\]"$][^\s.[\]"]*$/;
const PLACES_VISITED = 2000;
const PATHS_LISTED = 20;

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The steps of a path such as `data.items[0]."dc.title"`, unless it is malformed. `$` is the whole document. */
export function parsePath(path: string): Step[] | undefined {
  const bare = path.replace(/^\$(?=$|[.[])/, "");
  const text = /^($|[.[])/.test(bare) ? bare : `.${bare}`;
  const matches = [...text.matchAll(STEP)];
  if (matches.map(([written]) => written).join("") !== text) return undefined;
  return matches.map(([, index, ...keys]) => (index ? Number(index) : keys.join("")));
}

export function formatPath(steps: Step[]): string {
  const written = steps.map((step) => {
    if (typeof step === "number") return `[${step}]`;
    if (PLAIN_KEY.test(step)) return `.${step}`;
    return step.includes('"') ? `['${step}']` : `["${step}"]`;
  });
  return written.join("").replace(/^\./, "") || "$";
}

function childAt(parent: Json | undefined, step: Step): Json | undefined {
  if (Array.isArray(parent)) return /^-?\d+$/.test(String(step)) ? parent.at(Number(step)) : undefined;
  return isObject(parent) && Object.hasOwn(parent, step) ? parent[step] : undefined;
}

export function valueAt(root: Json | undefined, path: string): Json | undefined {
  return parsePath(path)?.reduce(childAt, root);
}

/** The places in a document, the shallowest first. A list's first entry stands for all of them. */
export function placesIn(root: Json): Place[] {
  const places: Place[] = [{ steps: [], value: root }];
  for (const { steps, value } of places) {
    const children = Array.isArray(value) ? value.slice(0, 1).entries() : Object.entries(isObject(value) ? value : {});
    for (const [step, child] of children) {
      if (places.length >= PLACES_VISITED) return places;
      if (child !== undefined) places.push({ steps: [...steps, step], value: child });
    }
  }
  return places;
}

/** A sentence that lists the paths to choose from, for an error. */
export function pathsThatExist(root: Json): string {
  const paths = placesIn(root)
    .filter(({ steps, value }) => steps.length && !isObject(value))
    .map(({ steps }) => formatPath(steps).slice(0, 80));
  if (!paths.length) return "It has no fields.";
  return `These paths exist: ${paths.slice(0, PATHS_LISTED).join(", ")}${paths.length > PATHS_LISTED ? " and more" : ""}.`;
}
