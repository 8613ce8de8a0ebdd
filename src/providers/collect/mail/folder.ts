import { setTimeout as sleep } from "node:timers/promises";
import type { FetchMessageObject, FetchQueryObject, ImapFlow, MailboxObject, SearchObject } from "imapflow";
import { connect } from "./connect";
import { detailOf, type ImapError, missingFolder } from "./failure";
import type { MailContext } from "./settings";

/** Keeps a server that ends each IDLE at once from being asked without pause. */
const SHORTEST_IDLE_MS = 1000;

/** One mail folder, over a connection that is made when needed. It offers no command that changes anything. */
export class Folder {
  #client: ImapFlow | undefined;
  #uidValidity: bigint | undefined;
  #changed = false;
  #wake = (): void => {};

  constructor(private readonly context: MailContext) {}

  get connected(): boolean {
    return Boolean(this.#client?.usable);
  }

  /** Opens the folder afresh, which is the only way to learn that it was renumbered. */
  async examine(): Promise<MailboxObject> {
    const { config } = this.context;
    const client = this.#client?.usable ? this.#client : await this.#connect();
    this.#changed = false;
    try {
      const mailbox = await client.mailboxOpen(config.folder, { readOnly: true });
      this.#uidValidity = mailbox.uidValidity;
      return mailbox;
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
    const found = await this.#client?.search({ ...query, uid: `${cursor + 1}:*` }, { uid: true });
    if (!Array.isArray(found)) throw this.failure(`search "${this.context.config.folder}"`);
    // A range that ends in * holds the last message, even if that lies before the range's start.
    return found.filter((uid) => uid > cursor).sort((a, b) => a - b);
  }

  /** A message that has been deleted meanwhile is left out. */
  async fetch(uids: number[], query: FetchQueryObject): Promise<FetchMessageObject[]> {
    if (!this.#client?.usable) throw this.failure("give messages");
    const answers = await this.#client.fetchAll(uids.join(","), query, { uid: true });
    // A server may answer in pieces, and puts other clients' changes of flags in between.
    return uids.flatMap((uid) => {
      const pieces = answers.filter((answer) => answer.uid === uid);
      const bodyParts = new Map(pieces.flatMap((piece) => [...(piece.bodyParts ?? [])]));
      return pieces.length ? [Object.assign({}, ...pieces, { bodyParts })] : [];
    });
  }

  /**
   * Waits until it is worth looking again, or gives false if the server does not do IDLE. After a spell of silence
   * imapflow ends the IDLE with a NOOP, and closes the connection if that gets no answer.
   */
  async idle(): Promise<boolean> {
    const client = this.#client;
    if (!client?.usable || this.#changed) return true;
    if (!client.capabilities.has("IDLE") && !client.capabilities.has("IMAP4rev2")) return false;
    return new Promise((resolve, reject) => {
      this.#wake = () => resolve(true);
      Promise.all([client.idle(), sleep(SHORTEST_IDLE_MS)]).then(([outcome]) => resolve(outcome !== false), reject);
    });
  }

  async logOut(): Promise<void> {
    if (this.connected) await this.#client?.logout().catch(() => this.close());
  }

  close(): void {
    this.#client?.close();
  }

  failure(action: string, error?: ImapError): Error {
    const { host } = this.context.config;
    if (!this.connected) return new Error(`The connection to ${host} was lost. It will be made again.`);
    return new Error(`${host} would not ${action}. It will be asked again. ${error ? detailOf(error) : ""}`.trim());
  }

  async #connect(): Promise<ImapFlow> {
    const notice = (): void => {
      this.#changed = true;
      this.#wake();
    };
    this.#client = await connect(this.context);
    this.#client.on("exists", notice).on("close", notice);
    return this.#client;
  }
}
