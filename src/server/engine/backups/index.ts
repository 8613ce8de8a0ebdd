import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { notFound } from "../../model/errors";
import type { Backup } from "../../model/views";
import type { Settings } from "../../settings";
import { backupFolder, listBackups, manualBackupName } from "../../store/backup-folder";
import type { Parts } from "../parts";
import { runBackupProcess } from "./process";

/** The backups in the data folder. */
export class Backups {
  readonly #folder: string;
  readonly #stopping = new AbortController();
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly parts: Parts,
    private readonly settings: Settings,
  ) {
    this.#folder = backupFolder(settings.dataDir);
  }

  static async start(parts: Parts, settings: Settings): Promise<Backups> {
    return new Backups(parts, settings);
  }

  list(): Promise<Backup[]> {
    return listBackups(this.#folder);
  }

  /** Only a listed name is accepted, so a name from a request can never lead to another file. */
  async find(name: string): Promise<Backup> {
    const backup = (await this.list()).find((each) => each.name === name);
    if (!backup) throw notFound("backup", name);
    return backup;
  }

  pathOf(name: string): string {
    return join(this.#folder, name);
  }

  /** Backups are made one at a time, so this may first wait for another. */
  create(): Promise<Backup> {
    const made = this.#queue.then(() => this.#make());
    this.#queue = made.catch(() => {});
    return made;
  }

  async delete(name: string): Promise<void> {
    await this.find(name);
    await rm(this.pathOf(name), { force: true });
    await this.#announce();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#queue;
  }

  async #make(): Promise<Backup> {
    await mkdir(this.#folder, { recursive: true, mode: 0o700 });
    const name = manualBackupName(this.parts.clock.now(), await this.list());
    await runBackupProcess(this.settings, this.pathOf(name), this.#stopping.signal);
    await this.#announce();
    return this.find(name);
  }

  #announce(): Promise<void> {
    return this.parts.store.write.announce([{ type: "changed", topics: ["backups"] }]);
  }
}
