// The owner's password: how it is hashed, chosen, checked and changed.
import { hash, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import pLimit from "p-limit";
import { z } from "zod";
import type { EngineContext } from "../engine/context";
import { AppError } from "../model/errors";
import { PasswordAttemptLimiter } from "./rate-limits";

/** One of the equivalent scrypt settings that OWASP recommends. It needs 32 MB, which a small server can spare. */
const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 3 };

const MAX_QUEUED_CHECKS = 50;

/** The error message for an attempt to change a password that comes from the environment. */
export const FIXED_PASSWORD = "The password is set by INFOAGG_PASSWORD. Change it there, and restart the app.";

export const newPassword = z
  .string()
  .min(8, "must have at least 8 characters")
  .max(1000, "must have at most 1000 characters");

function deriveKey(password: string, salt: Buffer, cost: typeof SCRYPT_COST): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return new Promise((resolve, reject) => {
    scrypt(password.normalize("NFKC"), salt, 32, options, (error, key) => {
      if (error) reject(error);
      else resolve(key);
    });
  });
}

/** Returns the text to store for a password. It includes the cost, so old hashes keep working if the cost is raised. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await deriveKey(password, salt, SCRYPT_COST);
  const { N, r, p } = SCRYPT_COST;
  return ["scrypt", N, r, p, salt.toString("base64url"), key.toString("base64url")].join("$");
}

async function verifyPassword(password: string, storedHash: string): Promise<boolean> {
  const [, N, r, p, salt = "", key = ""] = storedHash.split("$");
  const cost = { N: Number(N), r: Number(r), p: Number(p) };
  const derived = await deriveKey(password, Buffer.from(salt, "base64url"), cost);
  return isSameSecret(derived.toString("base64url"), key);
}

/** Compares two secrets in constant time, so that the time taken does not reveal where they differ. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash("sha256", given, "buffer"), hash("sha256", expected, "buffer"));
}

/** The app's only password: INFOAGG_PASSWORD if that is set, and otherwise the password whose hash is in the store. */
export class OwnerPassword {
  readonly #attempts: PasswordAttemptLimiter;
  readonly #mutex = pLimit(1);
  #fixedHash?: Promise<string>;

  constructor(
    private readonly context: Pick<EngineContext, "store" | "vault" | "clock">,
    private readonly fixedPassword?: string,
  ) {
    this.#attempts = new PasswordAttemptLimiter(() => context.clock.now().getTime());
  }

  /** Whether the password comes from INFOAGG_PASSWORD, in which case the app cannot change it. */
  get isFixed(): boolean {
    return this.fixedPassword !== undefined;
  }

  async exists(): Promise<boolean> {
    return this.isFixed || Boolean(await this.context.store.read.setting("password"));
  }

  /** Returns the secret in the set-up link that the app prints at start. Its holder may choose the first password. */
  async setupToken(): Promise<string> {
    const { store, vault } = this.context;
    const newNonce = { key: "setupNonce", value: randomBytes(16).toString("hex") };
    const nonce = (await store.read.setting(newNonce.key)) ?? (await store.write.initialiseSetting(newNonce));
    return vault.keyFor(`setup ${nonce}`).toString("base64url").slice(0, 32);
  }

  /** Sets the first password. `token` must be the one in the set-up link. */
  async choose({ token, password }: { token: string; password: string }): Promise<void> {
    const alreadyChosen = new AppError("conflict", "A password has been chosen already. Log in with it.");
    if (await this.exists()) throw alreadyChosen;
    if (!isSameSecret(token, await this.setupToken())) {
      throw new AppError("forbidden", "This is not the link that the app printed when it started.");
    }
    const value = await hashPassword(password);
    // If another request has set a password meanwhile, the store keeps that one and returns its hash.
    const stored = await this.context.store.write.initialiseSetting({ key: "password", value });
    if (stored !== value) throw alreadyChosen;
  }

  /** Replaces the password, and ends every login except the one whose id is `keep`. */
  async change(change: { current: string; password: string; client: string; keep?: number }): Promise<void> {
    if (this.isFixed) throw new AppError("conflict", FIXED_PASSWORD);
    await this.check(change.current, { client: change.client, field: "current" });
    const newHash = await hashPassword(change.password);
    await this.context.store.write.replacePassword({ hash: newHash, keep: change.keep });
  }

  /** Throws unless `password` is right. `client` is the sender's IP address, and `field` is named in the error. */
  async check(password: string, { client, field }: { client: string; field: string }): Promise<void> {
    const expectedHash = await this.#currentHash();
    // Attempts are counted for each pair of client and password hash. A new password therefore starts a new count, and
    // the owner need not wait after a password reset.
    const attemptsKey = `${client} ${expectedHash}`;
    this.#attempts.countAttempt(attemptsKey);

    const matches = expectedHash && (await this.#verifyOneAtATime(password, expectedHash));
    // The hash is read again because the password may have been changed while this check was queued.
    if (!matches || expectedHash !== (await this.#currentHash())) {
      throw new AppError("invalid", "That is not the password.", { [field]: "is not the right one" });
    }
    this.#attempts.reset(attemptsKey);
  }

  async #currentHash(): Promise<string | undefined> {
    if (this.fixedPassword === undefined) return (await this.context.store.read.setting("password"))?.toString();
    this.#fixedHash ??= hashPassword(this.fixedPassword);
    return this.#fixedHash;
  }

  /**
   * Verifies a password after the checks that are already queued, or throws if there are too many of those. Taking one
   * at a time limits how fast all clients together can guess, and the memory that scrypt uses.
   */
  async #verifyOneAtATime(password: string, expectedHash: string): Promise<boolean> {
    if (this.#mutex.activeCount + this.#mutex.pendingCount >= MAX_QUEUED_CHECKS) {
      throw new AppError("too-many", "Too many passwords are being tried. Try again in a few seconds.");
    }
    return this.#mutex(() => verifyPassword(password, expectedHash));
  }
}
