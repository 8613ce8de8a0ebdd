import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AppError } from "../model/errors";

export const KEY_FILE = "secret.key";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/**
 * Returns the secret in the data folder, and creates it at the first start. It is used if INFOAGG_SECRET is not set.
 */
export function storedSecret(dataDir: string): string {
  const file = join(dataDir, KEY_FILE);
  const stored = existsSync(file) ? readFileSync(file, "utf8").trim() : "";
  if (stored) return stored;
  const secret = randomBytes(32).toString("base64url");
  writeFileSync(file, `${secret}\n`, { mode: 0o600, flush: true });
  return secret;
}

function deriveKey(secret: string, purpose: string): Buffer {
  return Buffer.from(hkdfSync("sha256", secret, "information-aggregator", purpose, 32));
}

/**
 * Returns the secret, and its variants with other trailing white space, such as an editor or an env file may add or
 * remove. The owner cannot see that difference, so it must not make the stored secrets unreadable.
 */
function variantsOf(secret: string): string[] {
  const endings = ["", "\r", "\n", "\r\n", " ", " \r", "\t"];
  return [...new Set([secret, ...endings.map((ending) => secret.trim() + ending)])];
}

/** Returns undefined if the bytes were not encrypted with this key. */
function decrypt(bytes: Buffer, key: Buffer): string | undefined {
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

/**
 * Encrypts ("seals") and decrypts ("opens") secrets with AES-256-GCM. The key is kept outside the database, so a copy
 * of the database alone does not reveal them.
 */
export class Vault {
  readonly #key: Buffer;
  readonly #openingKeys: Buffer[];

  constructor(private readonly secret: string) {
    this.#key = this.keyFor("stored secrets");
    this.#openingKeys = variantsOf(secret).map((variant) => deriveKey(variant, "stored secrets"));
  }

  /** Derives a separate key from the app's secret for each purpose, such as encrypting settings or checking logins. */
  keyFor(purpose: string): Buffer {
    return deriveKey(this.secret, purpose);
  }

  seal(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#key, nonce);
    return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64url");
  }

  open(sealed: string): string {
    const bytes = Buffer.from(sealed, "base64url");
    for (const key of this.#openingKeys) {
      const text = decrypt(bytes, key);
      if (text !== undefined) return text;
    }
    throw new AppError(
      "conflict",
      `A stored secret cannot be decrypted, since the key has changed. Restore the old INFOAGG_SECRET or ${KEY_FILE}, or enter the secret again.`,
    );
  }
}
