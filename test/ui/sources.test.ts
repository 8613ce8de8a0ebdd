import { expect, test } from "vitest";
import type { Provider } from "@/server/api/types";
import { findSources, listSources } from "@/ui/mappings/sources";

const folders = ["Coast", "Hills", "Town"].map((name, index) => ({ id: index + 1, name }));
const providers = Object.entries({ "Ferry news": 1, Notes: null, Tides: 1, "Town news": 3, Walks: 2 }).map(
  ([name, folderId], index) => ({ id: index + 1, name, folderId, system: false }) as Provider,
);

test.each([
  ["", ["Everything", "Notes", "Coast", "Ferry news", "Tides", "Hills", "Walks", "Town", "Town news"]],
  ["es", ["Notes", "Coast", "Tides"]],
  [" NEWS ", ["Coast", "Ferry news", "Town", "Town news"]],
  ["town", ["Town", "Town news"]],
  ["hills", ["Hills"]],
  ["absent", []],
])("the filter %j keeps the matching sources and their folders", (filter, names) => {
  expect(findSources(listSources(providers, folders), filter).map(({ name }) => name)).toEqual(names);
});
