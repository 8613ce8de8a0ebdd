import { hash, randomBytes } from "node:crypto";
import { MINUTE_MS } from "@/common/time";
import type { EngineContext } from "../engine/context";
import type { NewToken, Token } from "../model/views";
import type { Caller } from "./caller";
import { isSameSecret } from "./password";

/** Some ntfy clients use this prefix to tell a token from a password. */
const TOKEN_PREFIX = "tk_";

/** A token's `lastUsedAt` is written at most this often, so that most requests cause no write. */
const TOUCH_INTERVAL_MS = MINUTE_MS;

/**
 * Returns the hash under which a token is stored. A fast hash is enough, because a token is too long to guess. The hash
 * does not use the app's secret key, so that tokens keep working if that key is lost.
 */
function hashToken(token: string): string {
  return hash("sha256", token, "base64url");
}

/** The API tokens: those that were made in Settings, and the one in INFOAGG_TOKEN. */
export class Tokens {
  constructor(
    private readonly context: Pick<EngineContext, "store" | "clock">,
    private readonly environmentToken?: string,
  ) {}

  /** Creates a token, and returns it with its secret. Only a hash is stored, so the secret cannot be shown again. */
  async create(fields: Pick<Token, "name" | "scope" | "providerId">): Promise<NewToken> {
    const token = TOKEN_PREFIX + randomBytes(24).toString("hex");
    const stored = await this.context.store.write.createToken({ ...fields, tokenHash: hashToken(token) });
    return { ...stored, token };
  }

  /** Returns the caller that a token's secret belongs to, or undefined if there is no such token. */
  async identify(secret?: string): Promise<Caller | undefined> {
    if (!secret) return undefined;
    if (this.environmentToken && isSameSecret(secret, this.environmentToken)) {
      return { via: "environment", scope: "all" };
    }
    if (!secret.startsWith(TOKEN_PREFIX)) return undefined;
    const { store, clock } = this.context;
    const token = await store.read.token(hashToken(secret));
    if (!token) return undefined;

    const { id, scope, providerId, lastUsedAt } = token;
    if (!lastUsedAt || Math.abs(clock.now().getTime() - Date.parse(lastUsedAt)) > TOUCH_INTERVAL_MS) {
      // A failure is ignored, because the token must still be able to read when writes fail, as on a full disk.
      store.write.touchToken(id).catch(() => {});
    }
    return { via: "token", id, scope, providerId };
  }
}
