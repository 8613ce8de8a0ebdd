// The IMAP commands that the plugin uses to read one folder, with workarounds for servers that misbehave.
import { setTimeout as sleep } from "node:timers/promises";
import type { FetchMessageObject, FetchQueryObject, ImapFlow, MailboxObject, SearchObject } from "imapflow";
import { PermanentError } from "information-aggregator/core";
import { errorDetail, type ImapError, logIn } from "./connection";
import type { MailContext, MailSettings } from "./settings";

/** If a server ends every IDLE immediately, this minimum wait prevents a busy loop. */
const SHORTEST_IDLE_MS = 1000;
const MAX_FOLDERS_SUGGESTED = 40;

/** A folder's status at the time it was opened. */
export type Mailbox = Pick<MailboxObject, "path" | "uidValidity" | "uidNext" | "exists">;

function missingFolderError({ host, folder }: MailSettings, existing: string[]): Error {
  const names = existing.slice(0, MAX_FOLDERS_SUGGESTED).map((name) => `"${name}"`);
  const rest = existing.length - names.length;
  const more = rest ? `, or of ${rest} more` : "";
  const advice = names.length ? ` Choose one of ${names.join(", ")}${more}.` : "";
  return new PermanentError(`${host} has no folder "${folder}".${advice}`);
}

/** Read-only access to one mail folder. It connects when necessary, and has no method that changes the folder. */
export class MailFolder {
  #client: ImapFlow | undefined;
  #uidValidity: bigint | undefined;
  /** True if mail may have arrived since the caller last examined the folder, so `idle` must not wait. */
  #changed = false;
  /** The latest error that imapflow logged instead of throwing. */
  #loggedError: ImapError | undefined;
  /** Ends the wait in `idle`. */
  #wake = (): void => {};

  constructor(private readonly context: MailContext) {}

  get connected(): boolean {
    return Boolean(this.#client?.usable);
  }

  /**
   * Opens the folder and returns its status. It does so even if the folder is open already, because that is the only
   * way to notice that the server has renumbered the messages, which changes `uidValidity`.
   */
  async examine(): Promise<Mailbox> {
    const { config } = this.context;
    const client = this.#client?.usable ? this.#client : await this.#connect();
    this.#changed = false;
    try {
      const { path, uidValidity, uidNext, exists } = await client.mailboxOpen(config.folder, { readOnly: true });
      if (exists === undefined) throw new Error("Its response did not include the number of messages.");
      this.#uidValidity = uidValidity;
      return { path, uidValidity, uidNext, exists };
    } catch (thrown) {
      const error = thrown as ImapError;
      if (!error.mailboxMissing) throw this.errorFor(`open "${config.folder}"`, error);
      const folders = await client.list().catch(() => []);
      const paths = folders.filter(({ flags }) => !flags.has("\\Noselect")).map(({ path }) => path);
      throw missingFolderError(config, paths);
    }
  }

  /**
   * Reconnects if the connection was lost. Throws if the folder was renumbered, since the caller's UIDs are then wrong.
   */
  async reconnect(): Promise<void> {
    if (this.connected) return;
    const before = this.#uidValidity;
    const { uidValidity } = await this.examine();
    if (uidValidity !== before) {
      throw new Error(`"${this.context.config.folder}" was renumbered while it was read. It will be scanned again.`);
    }
    this.#changed = true;
  }

  /** Returns the UIDs above `cursor` of the messages that match `query`, in ascending order. */
  async uidsAfter(cursor: number, query: SearchObject = {}): Promise<number[]> {
    const action = `search "${this.context.config.folder}"`;
    this.#loggedError = undefined;
    const found = await this.#client
      ?.search({ ...query, uid: `${cursor + 1}:*` }, { uid: true })
      .catch((error: ImapError) => Promise.reject(this.errorFor(action, error)));
    if (!Array.isArray(found)) throw this.errorFor(action, this.#loggedError);
    // In IMAP, a range that ends in * always includes the last message, even if its UID is below the start of the
    // range.
    return found.filter((uid) => uid > cursor).sort((a, b) => a - b);
  }

  /** Returns every UID in ascending order, and the number of messages that the server counted but did not list. */
  async list({ exists, uidNext }: Mailbox): Promise<{ uids: number[]; missing: number }> {
    // Some servers reject a search for a range of UIDs if the folder is empty.
    if (!exists) return { uids: [], missing: 0 };
    const uids = await this.uidsAfter(0);
    if (!uids.length) throw this.errorFor(`list the messages that it counts in "${this.context.config.folder}"`);
    // Messages that arrived after the folder was opened are not included in `exists`.
    const counted = uidNext ? uids.filter((uid) => uid < uidNext) : uids;
    return { uids, missing: Math.max(0, exists - counted.length) };
  }

  /**
   * Returns the UIDs among `uids` whose messages arrived since `date`. It searches for the older messages too, and
   * throws if a UID is in neither result, because the server's response was then incomplete.
   */
  async arrivedSince(date: Date, uids: number[]): Promise<number[]> {
    const [first] = uids;
    if (first === undefined) return [];
    const newer = new Set(await this.uidsAfter(first - 1, { since: date }));
    const older = new Set(await this.uidsAfter(first - 1, { before: date }));
    if (uids.some((uid) => !newer.has(uid) && !older.has(uid))) {
      const advice = new Error('If this goes on, leave "Days to look back" empty.');
      throw this.errorFor("report the date of every message", advice);
    }
    return uids.filter((uid) => newer.has(uid));
  }

  /** The reason why the last FETCH, although it succeeded, left out a message or a part that was requested. */
  get omissionReason(): ImapError {
    return this.#loggedError ?? new Error("The server left it out of its answer.");
  }

  /** Fetches data for the given messages. The server may leave out any message or part, even one that still exists. */
  async fetch(uids: number[], query: FetchQueryObject): Promise<FetchMessageObject[]> {
    if (!this.#client?.usable) throw this.errorFor("return messages");
    this.#loggedError = undefined;
    const responses = await this.#client.fetchAll(uids.join(","), query, { uid: true });
    // A server may split one message over several responses, and mix in other clients' flag changes. Merge them by UID.
    return uids.flatMap((uid) => {
      const pieces = responses.filter((response) => response.uid === uid);
      const bodyParts = new Map(pieces.flatMap((piece) => [...(piece.bodyParts ?? [])]));
      return pieces.length ? [Object.assign({}, ...pieces, { bodyParts })] : [];
    });
  }

  /**
   * Waits with IDLE until mail may have arrived, the connection closes or `limitMs` has passed, and then returns true.
   * Returns false if the server does not support IDLE or rejects it. After `silenceSeconds` without traffic, imapflow
   * ends the IDLE with a NOOP, and closes the connection if that gets no response.
   */
  async idle(limitMs: number): Promise<boolean> {
    const client = this.#client;
    if (!client?.usable || this.#changed) return true;
    if (!client.capabilities.has("IDLE") && !client.capabilities.has("IMAP4rev2")) return false;
    this.#loggedError = undefined;
    const timer = Number.isFinite(limitMs) ? setTimeout(() => this.#wake(), limitMs) : undefined;
    const accepted = await new Promise<boolean>((resolve, reject) => {
      this.#wake = () => resolve(true);
      Promise.all([client.idle(), sleep(SHORTEST_IDLE_MS)]).then(([outcome]) => resolve(outcome !== false), reject);
    }).finally(() => clearTimeout(timer));
    if (!accepted) this.context.log.warn(this.errorFor("wait for new mail with IDLE", this.#loggedError).message);
    return accepted;
  }

  async logOut(): Promise<void> {
    if (this.connected) await this.#client?.logout().catch(() => this.close());
  }

  close(): void {
    this.#client?.close();
  }

  /** Returns the error to throw when the server would not do `action`, or when the connection was lost meanwhile. */
  errorFor(action: string, error?: ImapError): Error {
    const { host } = this.context.config;
    const message = this.connected
      ? `${host} would not ${action}. It will be asked again.`
      : `The connection to ${host} was lost. It will be made again.`;
    return new Error(error ? `${message} ${errorDetail(error)}` : message);
  }

  /** The message that the server sent when it closed the connection, if any. */
  get closeReason(): string | undefined {
    return this.#client?.byeReason;
  }

  async #connect(): Promise<ImapFlow> {
    const onChange = (): void => {
      this.#changed = true;
      this.#wake();
    };
    this.#client = await logIn(this.context, (error) => {
      this.#loggedError = error;
    });
    this.#client.on("exists", onChange).on("close", onChange);
    return this.#client;
  }
}
