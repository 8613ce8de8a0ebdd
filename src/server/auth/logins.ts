import { createHmac, randomBytes } from "node:crypto";
import { DAY_MS, MINUTE_MS } from "@/common/time";
import type { EngineContext } from "../engine/context";
import type { Login } from "../model/views";
import { type Caller, clientAddressIn } from "./caller";

/** A login expires when it has not been used for this long. */
const MAX_IDLE_MS = 90 * DAY_MS;

/** A login's `lastSeenAt` is written at most this often, so that most requests cause no write. */
const TOUCH_INTERVAL_MS = 5 * MINUTE_MS;

/** The owner's browser sessions. The browser holds a random cookie, and the store holds only a keyed hash of it. */
export class Logins {
  readonly #key: Buffer;
  /**
   * A fingerprint of `#key` and INFOAGG_PASSWORD. Each login is stored with the fingerprint, and is valid only while
   * that is still the current one. So changing either the key or that password ends all logins.
   */
  readonly #era: string;

  constructor(
    private readonly context: Pick<EngineContext, "store" | "vault" | "clock">,
    fixedPassword = "",
  ) {
    this.#key = context.vault.keyFor("logins");
    this.#era = this.#hash(`era ${fixedPassword}`).slice(0, 12);
  }

  /** Creates a login, and returns the value for its cookie. */
  async start(headers: Headers): Promise<string> {
    const cookie = randomBytes(32).toString("base64url");
    await this.context.store.write.createLogin({
      tokenHash: this.#hash(cookie),
      userAgent: headers.get("user-agent")?.slice(0, 300),
      address: clientAddressIn(headers) || null,
      live: this.#validity(),
    });
    return cookie;
  }

  list(): Promise<Login[]> {
    return this.context.store.read.logins(this.#validity());
  }

  /** Returns the caller that a cookie belongs to, or undefined if it belongs to no valid login. */
  async identify(cookie?: string): Promise<Caller | undefined> {
    if (!cookie) return undefined;
    const { store, clock } = this.context;
    const login = await store.read.login({ tokenHash: this.#hash(cookie), live: this.#validity() });
    if (!login) return undefined;

    if (clock.now().getTime() - Date.parse(login.lastSeenAt) > TOUCH_INTERVAL_MS) {
      // A failure is ignored, because the owner must still be able to read when writes fail, as on a full disk.
      store.write.touchLogin(login.id).catch(() => {});
    }
    return { via: "login", id: login.id, scope: "all" };
  }

  #hash(text: string): string {
    return createHmac("sha256", this.#key).update(text).digest("base64url");
  }

  /** Returns the conditions that a stored login must meet to be valid now. */
  #validity(): { era: string; seenAfter: Date } {
    return { era: this.#era, seenAfter: new Date(this.context.clock.now().getTime() - MAX_IDLE_MS) };
  }
}
