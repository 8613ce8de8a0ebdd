// Checks at start-up that the app's secret is the one that the stored secrets were encrypted with.
import { AppError } from "../model/errors";
import type { Settings } from "../settings";
import { readAll } from "../store/paging";
import type { EngineContext } from "./context";
import { canDecrypt } from "./plugins/secrets";
import { KEY_FILE, type Vault } from "./vault";

const NAMES_SHOWN = 10;

function fingerprintOf(vault: Vault): { key: string; value: string } {
  return { key: "keyFingerprint", value: vault.keyFor("fingerprint").toString("hex", 0, 8) };
}

/**
 * Throws if the shared store was set up with another secret. Nodes with different secrets could not decrypt each
 * other's stored settings, or accept each other's logins.
 */
export async function assertSameKey(
  { store, vault }: EngineContext,
  { secret }: Pick<Settings, "secret">,
): Promise<void> {
  const ours = fingerprintOf(vault);
  if ((await store.write.initialiseSetting(ours)) === ours.value) return;
  const cause = secret
    ? "INFOAGG_SECRET differs from the secret that this database was set up with."
    : `INFOAGG_SECRET is not set, and this node's ${KEY_FILE} is not the secret that this database was set up with.`;
  throw new AppError(
    "unavailable",
    `${cause} Give every node the same INFOAGG_SECRET. If the old one is lost, stop all nodes and start one with infoagg serve --new-secret.`,
  );
}

/**
 * Records the fingerprint of the current encryption key. If stored secrets cannot be decrypted with that key, it posts
 * one notice that names their providers and displays.
 */
export async function reportUnreadableSecrets({ store, vault, log }: EngineContext): Promise<void> {
  const ours = fingerprintOf(vault);
  await store.write.saveSetting(ours);
  // This setting holds the fingerprint of the encryption key that last decrypted every secret, so that the check is
  // skipped while that key stays the same.
  const known = { key: "secretsOpenWith", value: ours.value };
  if ((await store.read.setting(known.key)) === known.value) return;
  const holders = [...(await readAll(store.read.providers)), ...(await readAll(store.read.displays))];
  const names = holders.filter(({ config }) => !canDecrypt(vault, config)).map(({ name }) => name);
  await store.write.saveSetting(names.length ? { ...known, value: null } : known);
  if (!names.length) return;

  const shown = names.slice(0, NAMES_SHOWN).join(", ");
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : "";
  const text = `The key has changed, so the secrets of ${shown}${more} cannot be decrypted. No item is lost. Restore the old INFOAGG_SECRET or ${KEY_FILE} and restart, or enter those secrets again.`;
  log.error(text);
  await store.write.postNotice({ key: `key ${known.value}`, title: "Stored secrets cannot be read", text });
}
