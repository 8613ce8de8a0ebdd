import { createHmac, randomBytes } from "node:crypto";
import type { Parts } from "../engine/parts";
import { AppError } from "../model/errors";
import type { Settings } from "../settings";
import { Attempts } from "./attempts";
import { hashPassword, isSameSecret, verifyPassword } from "./password";
import { bearerTokenIn, CLIENT_HEADER, loginCookieIn } from "./request";

const IDLE_LOGIN_MS = 90 * 86_400_000;
const TOUCH_MS = 3_600_000;

export type Caller = { via: "login"; loginId: number } | { via: "token" };

/** Who may use the app: the one owner, by a login or a token. */
export class Auth {
  readonly #attempts: Attempts;
  readonly #key: Buffer;

  constructor(
    private readonly parts: Pick<Parts, "store" | "vault" | "clock" | "publicUrl">,
    private readonly settings: Pick<Settings, "password" | "token">,
  ) {
    this.#attempts = new Attempts(() => parts.clock.now().getTime());
    this.#key = parts.vault.keyFor("logins");
  }

  async hasPassword(): Promise<boolean> {
    return Boolean(this.settings.password ?? (await this.parts.store.read.setting("password")));
  }

  /** The link that lets its holder choose the first password; nothing once there is one. */
  async setupLink(): Promise<string | undefined> {
    return (await this.hasPassword()) ? undefined : `${this.parts.publicUrl}/login?setup=${await this.#setupToken()}`;
  }

  /** Gives the token of a new login. */
  async setUp({ token, password }: { token: string; password: string }, headers: Headers): Promise<string> {
    const taken = new AppError("conflict", "A password has been chosen already. Log in with it.");
    if (await this.hasPassword()) throw taken;
    if (!isSameSecret(token, await this.#setupToken()))
      throw new AppError("forbidden", "This is not the link that the app printed when it started.");
    const value = await hashPassword(password);
    if ((await this.parts.store.write.settleSetting({ key: "password", value })) !== value) throw taken;
    return this.#startLogin(headers);
  }

  /** Gives the token of a new login. */
  async logIn(password: string, headers: Headers): Promise<string> {
    const client = headers.get(CLIENT_HEADER) ?? "";
    this.#attempts.begin(client);
    if (!(await this.#isPassword(password)))
      throw new AppError("invalid", "That is not the password.", { password: "is not the right one" });
    this.#attempts.succeeded(client);
    return this.#startLogin(headers);
  }

  identifyToken(token?: string): Caller | undefined {
    return token && this.settings.token && isSameSecret(token, this.settings.token) ? { via: "token" } : undefined;
  }

  async identify(headers: Headers): Promise<Caller | undefined> {
    const byToken = this.identifyToken(bearerTokenIn(headers));
    if (byToken) return byToken;
    const cookie = loginCookieIn(headers);
    const login = cookie && (await this.parts.store.read.login(this.#digest(cookie)));
    if (!login) return undefined;
    const idleMs = this.parts.clock.now().getTime() - login.lastSeenAt.getTime();
    if (idleMs > IDLE_LOGIN_MS) return undefined;
    // Reading must go on working when writing does not, as on a full disk.
    if (idleMs > TOUCH_MS) this.parts.store.write.touchLogin(login.id).catch(() => {});
    return { via: "login", loginId: login.id };
  }

  async #isPassword(password: string): Promise<boolean> {
    if (this.settings.password) return isSameSecret(password, this.settings.password);
    const stored = await this.parts.store.read.setting("password");
    return typeof stored === "string" && verifyPassword(password, stored);
  }

  async #startLogin(headers: Headers): Promise<string> {
    const token = randomBytes(32).toString("base64url");
    await this.parts.store.write.createLogin({
      tokenHash: this.#digest(token),
      userAgent: headers.get("user-agent")?.slice(0, 300),
    });
    return token;
  }

  async #setupToken(): Promise<string> {
    const nonce = await this.parts.store.write.settleSetting({
      key: "setupNonce",
      value: randomBytes(16).toString("hex"),
    });
    return this.#digest(`setup ${nonce}`).slice(0, 32);
  }

  /** INFOAGG_PASSWORD is part of it, so that changing that ends every login. */
  #digest(token: string): string {
    return createHmac("sha256", this.#key)
      .update(`${token} ${this.settings.password ?? ""}`)
      .digest("base64url");
  }
}
