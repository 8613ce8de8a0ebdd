import { Document, isMap, isScalar, isSeq, visit } from "yaml";
import type { Json } from "@/core";
import type { Configuration } from "@/server/api/configuration/document";
import { MASK } from "@/server/engine/plugins/secrets";
import { isObject } from "@/server/model/json";

/** Short enough to read better on one line. */
const INLINE = new Set(["place", "retention", "quiet", "digest"]);

function variableName(words: string[]): string {
  return words
    .join(" ")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, "_")
    .replace(/^(?=\d)/, "_")
    .replace(/_$/, "");
}

/** Puts a reference to an environment variable in each secret's place, and gives the variables' names too. */
export function withReferences(configuration: Configuration): { content: Json; variables: string[] } {
  const variables = new Set<string>();
  function refer(value: Json | undefined, words: string[]): Json | undefined {
    if (Array.isArray(value)) return value.map((child, index) => refer(child, [...words, String(index + 1)]) ?? null);
    if (isObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, refer(child, [...words, key])]));
    if (value !== MASK) return value;
    let name = variableName(words);
    for (let number = 2; variables.has(name); number++) name = `${variableName(words)}_${number}`;
    variables.add(name);
    return { $env: name };
  }
  const referring = (entries: Configuration["providers" | "displays"] = []): object[] =>
    entries.map((entry) => ({ ...entry, config: refer(entry.config, [entry.plugin, entry.name]) }));
  const content = {
    ...configuration,
    providers: referring(configuration.providers),
    displays: referring(configuration.displays),
  };
  return { content: content as Json, variables: [...variables] };
}

export function asYaml(content: Json): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, { key, value }, ancestors) {
      if (!isScalar(key)) return;
      if (isMap(value) && (INLINE.has(String(key.value)) || value.has("$env"))) value.flow = true;
      if (isSeq(value) && ancestors.length === 2) key.spaceBefore = true;
    },
  });
  return document.toString({ lineWidth: 0 });
}
