import { randomBytes } from "node:crypto";
import pLimit from "p-limit";
import type { EngineContext } from "../engine/context";
import { AppError } from "../model/errors";
import { Attempts } from "./attempts";
import { hashPassword, isSameSecret, verifyPassword } from "./password";

const MAX_WAITING = 50;

export const FIXED_PASSWORD = "The password is set by INFOAGG_PASSWORD. Change it there, and restart the app.";

/** The owner's one password: INFOAGG_PASSWORD, or else the one whose hash is in the store. */
export class OwnerPassword {
  readonly #attempts: Attempts;
  #fixedHash?: Promise<string>;
  readonly #mutex = pLimit(1);

  constructor(
    private readonly context: Pick<EngineContext, "store" | "vault" | "clock">,
    private readonly fixed?: string,
  ) {
    this.#attempts = new Attempts(() => context.clock.now().getTime());
  }

  get isFixed(): boolean {
    return this.fixed !== undefined;
  }

  async exists(): Promise<boolean> {
    return this.isFixed || Boolean(await this.context.store.read.setting("password"));
  }

  /** What the holder of the printed link shows, to choose the first password. */
  async setupToken(): Promise<string> {
    const { store, vault } = this.context;
    const fresh = { key: "setupNonce", value: randomBytes(16).toString("hex") };
    const nonce = (await store.read.setting(fresh.key)) ?? (await store.write.initialiseSetting(fresh));
    return vault.keyFor(`setup ${nonce}`).toString("base64url").slice(0, 32);
  }

  async choose({ token, password }: { token: string; password: string }): Promise<void> {
    const taken = new AppError("conflict", "A password has been chosen already. Log in with it.");
    if (await this.exists()) throw taken;
    if (!isSameSecret(token, await this.setupToken()))
      throw new AppError("forbidden", "This is not the link that the app printed when it started.");
    const value = await hashPassword(password);
    if ((await this.context.store.write.initialiseSetting({ key: "password", value })) !== value) throw taken;
  }

  /** Ends every login but the one to keep. */
  async change(change: { current: string; password: string; client: string; keep?: number }): Promise<void> {
    if (this.isFixed) throw new AppError("conflict", FIXED_PASSWORD);
    await this.check(change.current, { client: change.client, field: "current" });
    await this.context.store.write.replacePassword({ hash: await hashPassword(change.password), keep: change.keep });
  }

  async check(password: string, { client, field }: { client: string; field: string }): Promise<void> {
    const hash = await this.#hash();
    // Counted against the hash too, so that a reset lets the owner in at once.
    const guesser = `${client} ${hash}`;
    this.#attempts.begin(guesser);
    // The password may have been changed during the wait.
    if (!hash || !(await this.#checkOneAtATime(() => verifyPassword(password, hash))) || hash !== (await this.#hash()))
      throw new AppError("invalid", "That is not the password.", { [field]: "is not the right one" });
    this.#attempts.succeeded(guesser);
  }

  async #hash(): Promise<string | undefined> {
    if (this.fixed === undefined) return (await this.context.store.read.setting("password"))?.toString();
    this.#fixedHash ??= hashPassword(this.fixed);
    return this.#fixedHash;
  }

  /** One check at a time, which bounds the guesses of all clients together, and the memory that they take. */
  async #checkOneAtATime(verify: () => Promise<boolean>): Promise<boolean> {
    if (this.#mutex.activeCount + this.#mutex.pendingCount >= MAX_WAITING)
      throw new AppError("too-many", "Too many passwords are being tried. Try again in a few seconds.");
    return this.#mutex(verify);
  }
}
