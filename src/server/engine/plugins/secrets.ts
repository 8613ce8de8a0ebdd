// Secrets within settings. A stored one is `{ $sealed }`, so it can be masked and opened without the plugin's schema.
import type { Json, JsonObject } from "@/core";
import { invalid } from "../../model/errors";
import { isObject } from "../../model/json";
import type { SettingsSchema } from "../../model/manifest";
import { childSchemas, isSecret } from "../../model/secret-settings";
import type { Vault } from "../vault";

export const MASK = "********";
/** Starts a secret that a form holds in encrypted form. It starts the plain text too, which no stored secret's does. */
const TICKET = "encrypted for a form:";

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

export function maskSecrets(config: JsonObject): JsonObject {
  return replaceSealed(config, () => MASK) as JsonObject;
}

export function withoutSecrets(config: JsonObject): JsonObject {
  return replaceSealed(config, () => undefined) as JsonObject;
}

/**
 * Replaces each sealed secret by a ticket: text that shows nothing of the secret, and that `sealSecrets` turns back
 * into it. So a form can save a token that a plugin obtained during a preview.
 */
export function ticketsForSecrets(config: JsonObject, vault: Vault): JsonObject {
  return replaceSealed(config, (sealed) => TICKET + vault.seal(TICKET + vault.open(sealed))) as JsonObject;
}

function redeem(text: string, vault: Vault): string {
  if (!text.startsWith(TICKET)) return text;
  const opened = vault.open(text.slice(TICKET.length));
  if (!opened.startsWith(TICKET))
    throw invalid({ config: "holds a secret that is not from a preview. Enter it again" });
  return opened.slice(TICKET.length);
}

export function sealSecrets(config: JsonObject, schema: SettingsSchema, vault: Vault): JsonObject {
  function seal(value: Value, schemas: SettingsSchema[]): Value {
    if (typeof value !== "string")
      return sealedIn(value) ? value : mapChildren(value, (child, key) => seal(child, childSchemas(schemas, key)));
    return value && isSecret(schemas) ? { $sealed: vault.seal(redeem(value, vault)) } : value;
  }
  return seal(config, [schema]) as JsonObject;
}

function matchingLength(text: string, at: number, secret: string): number {
  let length = 0;
  while (length < secret.length && text[at + length] === secret[length]) length++;
  return length;
}

/**
 * A plugin may have shortened the text before it gets here, so a secret that breaks off is masked too. An old and a
 * new token often begin alike, so the mask covers the longest match among all the secrets.
 */
function maskIn(text: string, secret: string, all: string[]): string {
  const start = secret.slice(0, 16);
  let masked = "";
  let from = 0;
  for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, from)) {
    masked += text.slice(from, at) + MASK;
    from = at + Math.max(...all.map((other) => matchingLength(text, at, other)));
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
  return { config, redact: (text) => longestFirst.reduce((rest, secret) => maskIn(rest, secret, longestFirst), text) };
}

export function opensWith(vault: Vault, config: JsonObject): boolean {
  try {
    openSecrets(config, vault);
    return true;
  } catch {
    return false;
  }
}

/** Gives each unchanged secret its stored ciphertext back, so that the store can tell what an edit changed. */
export function reuseCiphertexts(config: JsonObject, stored: JsonObject, vault: Vault): JsonObject {
  function reuse(value: Value, before: Value): Value {
    const sealed = sealedIn(value);
    const old = sealedIn(before);
    if (sealed) return old && vault.open(old) === vault.open(sealed) ? before : value;
    const children = new Map<string, Value>(typeof before === "object" ? Object.entries(before ?? {}) : []);
    return mapChildren(value, (child, key) => reuse(child, children.get(key)));
  }
  return opensWith(vault, stored) ? (reuse(config, stored) as JsonObject) : config;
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
