// Encrypts ("seals"), decrypts ("opens"), masks and redacts the secrets in a plugin's settings. A stored secret has the
// form `{ $sealed: ciphertext }`, so it can be recognised even when the plugin, and so its schema, is unavailable.
import type { Json, JsonObject } from "@/core";
import { invalid } from "../../model/errors";
import { isObject } from "../../model/json";
import type { SettingsSchema } from "../../model/manifest";
import { childSchemas, isSecret } from "../../model/secret-settings";
import type { Vault } from "../vault";

export const MASK = "********";
/**
 * The prefix of a ticket (see `ticketsForSecrets`). The encrypted text inside a ticket has this prefix too, so that the
 * ciphertext of a stored secret cannot be passed off as a ticket.
 */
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
 * Replaces each encrypted secret by a ticket: an opaque string that `sealSecrets` turns back into the secret. This lets
 * a form save a token that a plugin obtained during a preview, without the browser ever seeing the token.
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

/** Encrypts each setting that the schema marks as secret. */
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
 * Masks `secret` wherever it occurs in `text`. The plugin may have truncated the text, so the first 16 characters are
 * enough for a match. An old and a new token often begin alike, so at each such place the mask covers as much text as
 * matches the start of any secret in `all`. Otherwise the rest of the other token would stay visible.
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

/**
 * Returns the settings with their secrets decrypted, and a function that masks those secrets in a log line or error.
 */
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
    // Very short secrets are not masked. Masking a letter or two everywhere would garble the text and reveal them.
    for (const spelling of spellings) if (spelling.length >= 4) secrets.add(spelling);
    return secret;
  }) as JsonObject;
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return { config, redact: (text) => longestFirst.reduce((rest, secret) => maskIn(rest, secret, longestFirst), text) };
}

/** Whether all secrets in the settings can be decrypted with the vault's key. */
export function canDecrypt(vault: Vault, config: JsonObject): boolean {
  try {
    openSecrets(config, vault);
    return true;
  } catch {
    return false;
  }
}

/**
 * Puts the stored ciphertext back for each unchanged secret. Encrypting a secret again yields another ciphertext, which
 * the store would take for an edit.
 */
export function reuseCiphertexts(config: JsonObject, stored: JsonObject, vault: Vault): JsonObject {
  function reuse(value: Value, before: Value): Value {
    const sealed = sealedIn(value);
    const old = sealedIn(before);
    if (sealed) return old && vault.open(old) === vault.open(sealed) ? before : value;
    const children = new Map<string, Value>(typeof before === "object" ? Object.entries(before ?? {}) : []);
    return mapChildren(value, (child, key) => reuse(child, children.get(key)));
  }
  return canDecrypt(vault, stored) ? (reuse(config, stored) as JsonObject) : config;
}

/**
 * Finds the stored list element that an edited one corresponds to. The list may have been reordered, so it looks for an
 * element that is equal apart from its secrets, and only then falls back to the same index.
 */
function counterpart(element: Value, index: number, stored: Json[]): Value {
  const plain = (value: Value): string => JSON.stringify(replaceSealed(value, () => MASK));
  return plain(stored[index] ?? null) === plain(element)
    ? stored[index]
    : (stored.find((other) => plain(other) === plain(element)) ?? stored[index]);
}

/**
 * Returns the `given` settings with the stored secret put back wherever one was left out or sent back masked. If a
 * whole object or list that contains a secret was left out, all of it is put back. An empty string removes the secret,
 * or that object or list.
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
