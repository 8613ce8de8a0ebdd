import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AppError } from "../model/errors";

export const KEY_FILE = "secret.key";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The secret from the data folder, made at the first start. */
export function storedSecret(dataDir: string): string {
  const file = join(dataDir, KEY_FILE);
  const stored = existsSync(file) ? readFileSync(file, "utf8").trim() : "";
  if (stored) return stored;
  const secret = randomBytes(32).toString("base64url");
  writeFileSync(file, `${secret}\n`, { mode: 0o600, flush: true });
  return secret;
}

/** Encrypts what must not be readable from the database alone, with AES-256-GCM. */
export class Vault {
  readonly #key: Buffer;

  constructor(private readonly secret: string) {
    this.#key = this.keyFor("stored secrets");
  }

  /** A key of its own for each use of the one secret. */
  keyFor(purpose: string): Buffer {
    return Buffer.from(hkdfSync("sha256", this.secret, "information-aggregator", purpose, 32));
  }

  seal(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#key, nonce);
    return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64url");
  }

  open(sealed: string): string {
    const bytes = Buffer.from(sealed, "base64url");
    try {
      const decipher = createDecipheriv("aes-256-gcm", this.#key, bytes.subarray(0, NONCE_BYTES)).setAuthTag(
        bytes.subarray(-TAG_BYTES),
      );
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new AppError(
        "conflict",
        `A stored secret cannot be decrypted, since the key has changed. Bring back the old INFOAGG_SECRET or ${KEY_FILE}, or enter the secret again.`,
      );
    }
  }
}
