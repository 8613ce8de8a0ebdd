import { createHmac, randomBytes } from "node:crypto";
import { DAY_MS } from "@/common/time";
import type { EngineContext } from "../engine/context";
import type { Login } from "../model/views";
import type { Caller } from "./caller";
import { clientIn } from "./request";

const IDLE_MS = 90 * DAY_MS;
const TOUCH_MS = 5 * 60_000;

/** The browsers that the owner has logged in with. */
export class Logins {
  readonly #key: Buffer;
  /** Marks the logins of this key and this INFOAGG_PASSWORD, so that changing either ends them all. */
  readonly #era: string;

  constructor(
    private readonly context: Pick<EngineContext, "store" | "vault" | "clock">,
    fixedPassword = "",
  ) {
    this.#key = context.vault.keyFor("logins");
    this.#era = this.#digest(`era ${fixedPassword}`).slice(0, 12);
  }

  /** Gives the value for the login's cookie. */
  async start(headers: Headers): Promise<string> {
    const cookie = randomBytes(32).toString("base64url");
    await this.context.store.write.createLogin({
      tokenHash: this.#digest(cookie),
      userAgent: headers.get("user-agent")?.slice(0, 300),
      address: clientIn(headers) || null,
      live: this.#live(),
    });
    return cookie;
  }

  list(): Promise<Login[]> {
    return this.context.store.read.logins(this.#live());
  }

  async identify(cookie?: string): Promise<Caller | undefined> {
    const { store, clock } = this.context;
    const login = cookie && (await store.read.login({ tokenHash: this.#digest(cookie), live: this.#live() }));
    if (!login) return undefined;
    // Reading must go on working when writing does not, as on a full disk.
    if (clock.now().getTime() - Date.parse(login.lastSeenAt) > TOUCH_MS)
      store.write.touchLogin(login.id).catch(() => {});
    return { via: "login", id: login.id, scope: "all" };
  }

  #digest(text: string): string {
    return createHmac("sha256", this.#key).update(text).digest("base64url");
  }

  #live(): { era: string; seenAfter: Date } {
    return { era: this.#era, seenAfter: new Date(this.context.clock.now().getTime() - IDLE_MS) };
  }
}
