import { setTimeout as sleep } from "node:timers/promises";
import type { FetchMessageObject, FetchQueryObject, ImapFlow, MailboxObject, SearchObject } from "imapflow";
import { connect } from "./connect";
import { detailOf, type ImapError, missingFolder } from "./failure";
import type { MailContext } from "./settings";

/** Keeps a server that ends each IDLE at once from being asked without pause. */
const SHORTEST_IDLE_MS = 1000;

/** A folder as it was when it was opened. */
export type Mailbox = Pick<MailboxObject, "path" | "uidValidity" | "uidNext" | "exists">;

/** One mail folder, over a connection that is made when needed. It offers no command that changes anything. */
export class Folder {
  #client: ImapFlow | undefined;
  #uidValidity: bigint | undefined;
  #changed = false;
  /** The last refusal that imapflow did not pass on. */
  #refusal: ImapError | undefined;
  #wake = (): void => {};

  constructor(private readonly context: MailContext) {}

  get connected(): boolean {
    return Boolean(this.#client?.usable);
  }

  /** Opens the folder afresh, which is the only way to learn that it was renumbered. */
  async examine(): Promise<Mailbox> {
    const { config } = this.context;
    const client = this.#client?.usable ? this.#client : await this.#connect();
    this.#changed = false;
    try {
      const { path, uidValidity, uidNext, exists } = await client.mailboxOpen(config.folder, { readOnly: true });
      if (exists === undefined) throw new Error("Its answer had no count of messages.");
      this.#uidValidity = uidValidity;
      return { path, uidValidity, uidNext, exists };
    } catch (thrown) {
      const error = thrown as ImapError;
      if (!error.mailboxMissing) throw this.failure(`open "${config.folder}"`, error);
      const folders = await client.list().catch(() => []);
      const paths = folders.filter(({ flags }) => !flags.has("\\Noselect")).map(({ path }) => path);
      throw missingFolder(config, paths);
    }
  }

  /** Connects again if need be, to go on with the same UIDs. */
  async recover(): Promise<void> {
    if (this.connected) return;
    const before = this.#uidValidity;
    if ((await this.examine()).uidValidity !== before)
      throw new Error(`"${this.context.config.folder}" was renumbered while it was read. It will be scanned again.`);
    this.#changed = true;
  }

  /** The matching UIDs above `cursor`, in order. */
  async uidsAfter(cursor: number, query: SearchObject = {}): Promise<number[]> {
    const action = `search "${this.context.config.folder}"`;
    this.#refusal = undefined;
    const found = await this.#client
      ?.search({ ...query, uid: `${cursor + 1}:*` }, { uid: true })
      .catch((error: ImapError) => Promise.reject(this.failure(action, error)));
    if (!Array.isArray(found)) throw this.failure(action, this.#refusal);
    // A range that ends in * holds the last message, even if that lies before the range's start.
    return found.filter((uid) => uid > cursor).sort((a, b) => a - b);
  }

  /** Every UID in order, and how many messages the server counted in `mailbox` but did not list. */
  async list({ exists, uidNext }: Mailbox): Promise<{ uids: number[]; missing: number }> {
    // Some servers refuse a range of UIDs in an empty folder.
    if (!exists) return { uids: [], missing: 0 };
    const uids = await this.uidsAfter(0);
    if (!uids.length) throw this.failure(`list the messages that it counts in "${this.context.config.folder}"`);
    const counted = uidNext ? uids.filter((uid) => uid < uidNext) : uids;
    return { uids, missing: Math.max(0, exists - counted.length) };
  }

  /** Those of `uids` that arrived since `date`. The others must be listed as older, or the answer was incomplete. */
  async arrivedSince(date: Date, uids: number[]): Promise<number[]> {
    const [first] = uids;
    if (first === undefined) return [];
    const newer = new Set(await this.uidsAfter(first - 1, { since: date }));
    const older = new Set(await this.uidsAfter(first - 1, { before: date }));
    if (uids.some((uid) => !newer.has(uid) && !older.has(uid))) {
      const advice = new Error('If this goes on, leave "Days to look back" empty.');
      throw this.failure("tell the age of every message", advice);
    }
    return uids.filter((uid) => newer.has(uid));
  }

  /** Why the last FETCH succeeded without something that was asked for. */
  get omission(): ImapError {
    return this.#refusal ?? new Error("The server left it out of its answer.");
  }

  /** The server may leave out any message or part, whether or not it has been deleted. */
  async fetch(uids: number[], query: FetchQueryObject): Promise<FetchMessageObject[]> {
    if (!this.#client?.usable) throw this.failure("give messages");
    this.#refusal = undefined;
    const answers = await this.#client.fetchAll(uids.join(","), query, { uid: true });
    // A server may answer in pieces, and puts other clients' changes of flags in between.
    return uids.flatMap((uid) => {
      const pieces = answers.filter((answer) => answer.uid === uid);
      const bodyParts = new Map(pieces.flatMap((piece) => [...(piece.bodyParts ?? [])]));
      return pieces.length ? [Object.assign({}, ...pieces, { bodyParts })] : [];
    });
  }

  /**
   * Waits until it is worth looking again, for `limitMs` at most, or gives false if the server does not do IDLE. After
   * a spell of silence imapflow ends the IDLE with a NOOP, and closes the connection if that gets no answer.
   */
  async idle(limitMs: number): Promise<boolean> {
    const client = this.#client;
    if (!client?.usable || this.#changed) return true;
    if (!client.capabilities.has("IDLE") && !client.capabilities.has("IMAP4rev2")) return false;
    this.#refusal = undefined;
    const timer = Number.isFinite(limitMs) ? setTimeout(() => this.#wake(), limitMs) : undefined;
    const accepted = await new Promise<boolean>((resolve, reject) => {
      this.#wake = () => resolve(true);
      Promise.all([client.idle(), sleep(SHORTEST_IDLE_MS)]).then(([outcome]) => resolve(outcome !== false), reject);
    }).finally(() => clearTimeout(timer));
    if (!accepted) this.context.log.warn(this.failure("wait for new mail with IDLE", this.#refusal).message);
    return accepted;
  }

  async logOut(): Promise<void> {
    if (this.connected) await this.#client?.logout().catch(() => this.close());
  }

  close(): void {
    this.#client?.close();
  }

  failure(action: string, error?: ImapError): Error {
    const { host } = this.context.config;
    const what = this.connected
      ? `${host} would not ${action}. It will be asked again.`
      : `The connection to ${host} was lost. It will be made again.`;
    return new Error(error ? `${what} ${detailOf(error)}` : what);
  }

  /** What the server said as it ended the connection, if anything. */
  get farewell(): string | undefined {
    return this.#client?.byeReason;
  }

  async #connect(): Promise<ImapFlow> {
    const notice = (): void => {
      this.#changed = true;
      this.#wake();
    };
    this.#client = await connect(this.context, (error) => {
      this.#refusal = error;
    });
    this.#client.on("exists", notice).on("close", notice);
    return this.#client;
  }
}
