import { hash, randomBytes } from "node:crypto";
import type { EngineContext } from "../engine/context";
import type { Token } from "../model/views";
import type { Caller } from "./caller";
import { isSameSecret } from "./password";

/** Some of ntfy's clients tell a token from a password by this. */
const PREFIX = "tk_";
const TOUCH_MS = 60_000;

/** A token is too long to guess, so a quick hash will do. It takes no key, so that tokens outlive a lost one. */
const digest = (token: string): string => hash("sha256", token, "base64url");

/** The API tokens: those made in Settings, and the one in INFOAGG_TOKEN. */
export class Tokens {
  constructor(
    private readonly context: Pick<EngineContext, "store" | "clock">,
    private readonly fromEnvironment?: string,
  ) {}

  /** This is the only time that the token itself is known. */
  async create(fields: Pick<Token, "name" | "scope" | "providerId">): Promise<Token & { token: string }> {
    const token = PREFIX + randomBytes(24).toString("hex");
    return { ...(await this.context.store.write.createToken({ ...fields, tokenHash: digest(token) })), token };
  }

  async identify(given?: string): Promise<Caller | undefined> {
    if (!given) return undefined;
    if (this.fromEnvironment && isSameSecret(given, this.fromEnvironment)) return { via: "environment", scope: "all" };
    const { store, clock } = this.context;
    const token = given.startsWith(PREFIX) && (await store.read.token(digest(given)));
    if (!token) return undefined;
    const { id, scope, providerId, lastUsedAt } = token;
    // Reading must go on working when writing does not, as on a full disk.
    if (!lastUsedAt || Math.abs(clock.now().getTime() - Date.parse(lastUsedAt)) > TOUCH_MS)
      store.write.touchToken(id).catch(() => {});
    return { via: "token", id, scope, providerId };
  }
}
