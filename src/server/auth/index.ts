import type { EngineContext } from "../engine/context";
import type { Settings } from "../settings";
import type { Caller } from "./caller";
import { Logins } from "./logins";
import { OwnerPassword } from "./owner-password";
import { bearerTokenIn, clientIn, loginCookieIn } from "./request";
import { RequestRate } from "./request-rate";
import { Streams } from "./streams";
import { Tokens } from "./tokens";

export type { Caller } from "./caller";

/** Who may use the app, and how much: the one owner, by a login or a token. */
export class Auth {
  readonly password: OwnerPassword;
  readonly logins: Logins;
  readonly tokens: Tokens;
  readonly streams: Streams;
  readonly #rate: RequestRate;

  constructor(
    private readonly context: Pick<EngineContext, "store" | "bus" | "vault" | "clock" | "publicUrl">,
    settings: Pick<Settings, "password" | "token">,
  ) {
    this.password = new OwnerPassword(context, settings.password);
    this.logins = new Logins(context, settings.password);
    this.tokens = new Tokens(context, settings.token);
    this.streams = new Streams(context);
    this.#rate = new RequestRate(() => context.clock.now().getTime());
  }

  /** The link that lets its holder choose the first password; nothing once there is one. */
  async setupLink(): Promise<string | undefined> {
    if (await this.password.exists()) return undefined;
    return `${this.context.publicUrl}/login?setup=${await this.password.setupToken()}`;
  }

  async identify(headers: Headers): Promise<Caller | undefined> {
    return (await this.tokens.identify(bearerTokenIn(headers))) ?? this.logins.identify(loginCookieIn(headers));
  }

  /** Counts against the caller, or a stranger's address, so that no stranger can use up the owner's share. */
  countRequests(caller: Caller | undefined, headers: Headers, requests = 1): void {
    if (caller?.via !== "environment")
      this.#rate.spend(caller ? `${caller.via} ${caller.id}` : clientIn(headers), requests);
  }
}
