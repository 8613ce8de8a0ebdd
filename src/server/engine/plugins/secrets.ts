// Secrets within settings. A stored one is `{ $sealed }`, so it can be masked and opened without the plugin's schema.
import type { Json, JsonObject } from "@/core";
import { invalid } from "../../model/errors";
import { isObject } from "../../model/json";
import type { SettingsSchema } from "../../model/manifest";
import type { Vault } from "../vault";

export const MASK = "********";

type Value = Json | undefined;

function sealedIn(value: Value): string | undefined {
  return isObject(value) && typeof value.$sealed === "string" ? value.$sealed : undefined;
}

function holdsSecret(value: Value): boolean {
  return Boolean(sealedIn(value)) || (typeof value === "object" && Object.values(value ?? {}).some(holdsSecret));
}

function mapChildren(value: Value, convert: (child: Value, key: string) => Value): Value {
  if (Array.isArray(value)) return value.map((child, index) => convert(child, String(index)) ?? null);
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, child]) => [key, convert(child, key)]))
    : value;
}

function replaceSealed(value: Value, replace: (sealed: string) => Value): Value {
  const sealed = sealedIn(value);
  return sealed ? replace(sealed) : mapChildren(value, (child) => replaceSealed(child, replace));
}

function variants(schema: SettingsSchema): SettingsSchema[] {
  return [schema, ...[schema.anyOf, schema.oneOf, schema.allOf].flatMap((list) => list?.flatMap(variants) ?? [])];
}

function childSchemas(schemas: SettingsSchema[], key: string): SettingsSchema[] {
  return schemas.flatMap(variants).flatMap(({ properties, items, additionalProperties }) => {
    const child =
      (properties && Object.hasOwn(properties, key) ? properties[key] : undefined) ?? items ?? additionalProperties;
    return typeof child === "object" ? child : [];
  });
}

export function maskSecrets(config: JsonObject): JsonObject {
  return replaceSealed(config, () => MASK) as JsonObject;
}

export function withoutSecrets(config: JsonObject): JsonObject {
  return replaceSealed(config, () => undefined) as JsonObject;
}

export function sealSecrets(config: JsonObject, schema: SettingsSchema, vault: Vault): JsonObject {
  function seal(value: Value, schemas: SettingsSchema[]): Value {
    if (typeof value !== "string")
      return sealedIn(value) ? value : mapChildren(value, (child, key) => seal(child, childSchemas(schemas, key)));
    return value && schemas.flatMap(variants).some(({ writeOnly }) => writeOnly)
      ? { $sealed: vault.seal(value) }
      : value;
  }
  return seal(config, [schema]) as JsonObject;
}

/** A plugin may have shortened the text before it gets here, so a secret that breaks off is masked too. */
function maskIn(text: string, secret: string): string {
  const start = secret.slice(0, 16);
  let [masked, from] = ["", 0];
  for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, from)) {
    let length = start.length;
    while (length < secret.length && text[at + length] === secret[length]) length++;
    [masked, from] = [masked + text.slice(from, at) + MASK, at + length];
  }
  return masked + text.slice(from);
}

export type OpenedConfig = { config: JsonObject; redact(text: string): string };

/** The settings as the plugin gets them, and the way to keep their secrets out of whatever it says. */
export function openSecrets(stored: JsonObject, vault: Vault): OpenedConfig {
  const secrets = new Set<string>();
  const config = replaceSealed(stored, (sealed) => {
    const secret = vault.open(sealed);
    const spellings = [
      secret,
      encodeURIComponent(secret),
      JSON.stringify(secret).slice(1, -1),
      secret.replace(/^(Bearer|Basic) /i, ""),
    ];
    // Masking a letter or two wherever it stands would garble the text, and show what it was.
    for (const spelling of spellings) if (spelling.length >= 4) secrets.add(spelling);
    return secret;
  }) as JsonObject;
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return { config, redact: (text) => longestFirst.reduce((rest, secret) => maskIn(rest, secret), text) };
}

/** The stored element that a list's element stands for. It may have moved, so its other fields are compared first. */
function counterpart(element: Value, index: number, stored: Json[]): Value {
  const plain = (value: Value): string => JSON.stringify(replaceSealed(value, () => MASK));
  return plain(stored[index] ?? null) === plain(element)
    ? stored[index]
    : (stored.find((other) => plain(other) === plain(element)) ?? stored[index]);
}

/**
 * Puts each stored secret back where the caller left it out, or sent it back masked; a group or list that holds one
 * and is left out comes back whole. Empty text removes either.
 */
export function keepSecrets(given: Value, stored: Value, path = "config"): Value {
  if (sealedIn(given)) throw invalid({ [path]: "must be text" });
  if (given === MASK && typeof stored !== "string" && !sealedIn(stored))
    throw invalid({ [path]: "is masked, but no secret is stored for it. Enter it again" });
  if (holdsSecret(stored) && (given === "" || given === undefined)) return given === "" ? undefined : stored;
  if (sealedIn(stored)) return given === MASK ? stored : given;
  if (Array.isArray(given)) {
    return given.map(
      (element, index) =>
        keepSecrets(element, counterpart(element, index, Array.isArray(stored) ? stored : []), `${path}.${index}`) ??
        null,
    );
  }
  if (!isObject(given)) return given;
  const before = isObject(stored) ? stored : {};
  const keys = new Set([...Object.keys(given), ...Object.keys(before).filter((key) => holdsSecret(before[key]))]);
  const entries = [...keys].map((key) => [key, keepSecrets(given[key], before[key], `${path}.${key}`)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
