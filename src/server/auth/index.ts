import type { EngineContext } from "../engine/context";
import type { Settings } from "../settings";
import { bearerTokenIn, type Caller, clientAddressIn, loginCookieIn } from "./caller";
import { Logins } from "./logins";
import { OwnerPassword } from "./password";
import { RequestLimiter } from "./rate-limits";
import { StreamTracker } from "./streams";
import { Tokens } from "./tokens";

/** Authentication and rate limits. The app has one user, the owner, who is identified by a login or by a token. */
export class Auth {
  readonly password: OwnerPassword;
  readonly logins: Logins;
  readonly tokens: Tokens;
  readonly streams: StreamTracker;
  readonly #requestLimiter: RequestLimiter;

  constructor(
    private readonly context: Pick<EngineContext, "store" | "bus" | "vault" | "clock" | "publicUrl">,
    settings: Pick<Settings, "password" | "token">,
  ) {
    this.password = new OwnerPassword(context, settings.password);
    this.logins = new Logins(context, settings.password);
    this.tokens = new Tokens(context, settings.token);
    this.streams = new StreamTracker(context);
    this.#requestLimiter = new RequestLimiter(() => context.clock.now().getTime());
  }

  /** Returns the link that lets its holder choose the first password, or undefined once there is a password. */
  async setupLink(): Promise<string | undefined> {
    if (await this.password.exists()) return undefined;
    return `${this.context.publicUrl}/login?setup=${await this.password.setupToken()}`;
  }

  /** Identifies the sender of a request by its bearer token, or else by its login cookie. */
  async identify(headers: Headers): Promise<Caller | undefined> {
    return (await this.tokens.identify(bearerTokenIn(headers))) ?? this.logins.identify(loginCookieIn(headers));
  }

  /**
   * Counts requests against the rate limit, and throws if they exceed it. Each login and token has its own allowance,
   * as does each anonymous IP address, so that nobody else can use up the owner's. INFOAGG_TOKEN has no limit.
   */
  countRequests(caller: Caller | undefined, headers: Headers, requests = 1): void {
    if (caller?.via === "environment") return;
    const client = caller ? `${caller.via} ${caller.id}` : clientAddressIn(headers);
    this.#requestLimiter.consume(client, requests);
  }
}
