import { hash } from "node:crypto";
import { mkdir, rm, statfs } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import { HOUR_MS } from "@/common/time";
import { AppError, messageOf, notFound } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import { formatBytes } from "../../model/preferences";
import type { Backup } from "../../model/views";
import type { Settings } from "../../settings";
import {
  backupFolder,
  listBackups,
  manualBackupName,
  scheduledBackupName,
  scheduledBackups,
} from "../../store/backup-folder";
import { movedStoreWarning } from "../../store/sqlite/file";
import { abandonedStagingFolders } from "../../store/staging";
import { type CoalescingTask, repeat } from "../coalescing-task";
import type { EngineContext } from "../context";
import { readPreferences } from "../preferences";
import { runBackupProcess } from "./process";
import { BackupSchedule } from "./schedule";

const CLEAN_UP_EVERY_MS = HOUR_MS;

/** Lists, makes and deletes the backups in the data folder. */
export class Backups {
  readonly #folder: string;
  readonly #stopping = new AbortController();
  readonly #tasks: CoalescingTask[] = [];
  readonly #mutex = pLimit(1);

  private constructor(
    private readonly context: EngineContext,
    private readonly settings: Settings,
  ) {
    this.#folder = backupFolder(settings.dataDir);
  }

  /** Starts the backup schedule, unless this node has the role "web", and the hourly removal of unfinished backups. */
  static async start(context: EngineContext, settings: Settings): Promise<Backups> {
    const backups = new Backups(context, settings);
    const { clock, log } = context;
    // The owner is warned if the store was moved to PostgreSQL but the app still runs on the old SQLite file, since the
    // backups would then be of outdated data.
    const moved = movedStoreWarning(settings);
    if (moved) await backups.#notifyOnce("This store was moved to PostgreSQL", moved);
    if (settings.role !== "web")
      backups.#tasks.push(await new BackupSchedule(context, () => backups.#createScheduled()).start());
    const onError = (err: unknown): void => log.error({ err }, "An unfinished backup could not be removed");
    backups.#tasks.push(repeat({ clock, onError }, CLEAN_UP_EVERY_MS, () => backups.#removeUnfinished()));
    return backups;
  }

  list(): Promise<Backup[]> {
    return listBackups(this.#folder);
  }

  /** Accepts only the name of an existing backup, so a name from a request can never lead to another file. */
  async find(name: string): Promise<Backup> {
    const backup = (await this.list()).find((each) => each.name === name);
    if (!backup) throw notFound("backup", name);
    return backup;
  }

  pathOf(name: string): string {
    return join(this.#folder, name);
  }

  /** Makes a backup that is kept until the owner deletes it. */
  async create(): Promise<Backup> {
    const backup = await this.#enqueue(manualBackupName);
    await this.#publishChange();
    return backup;
  }

  async delete(name: string): Promise<void> {
    await this.find(name);
    await rm(this.pathOf(name), { force: true });
    await this.#publishChange();
  }

  /** Abandons a backup that is under way, and leaves nothing of it behind. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    const backupsEnded = this.#mutex(() => {});
    await Promise.all([backupsEnded, ...this.#tasks.map((task) => task.stop())]);
  }

  /**
   * Makes a scheduled backup, and then deletes the oldest scheduled ones beyond the number to keep. Nothing is deleted
   * until the new one is complete, checked and on the disk.
   */
  async #createScheduled(): Promise<void> {
    await this.#enqueue(scheduledBackupName);
    const { keep } = (await readPreferences(this.context)).backups;
    for (const { name } of scheduledBackups(await this.list()).slice(keep))
      await rm(this.pathOf(name), { force: true });
    await this.#publishChange();
  }

  /** Makes a backup once this node's earlier ones have ended, so that it never makes two at once. */
  #enqueue(chooseName: typeof scheduledBackupName): Promise<Backup> {
    return this.#mutex(() => this.#write(chooseName));
  }

  async #write(chooseName: typeof scheduledBackupName): Promise<Backup> {
    const { clock, log } = this.context;
    await mkdir(this.#folder, { recursive: true, mode: 0o700 }).catch((error) => {
      throw new AppError("unavailable", `No backup was written. ${this.#folder} cannot be made: ${messageOf(error)}`);
    });
    await this.#removeUnfinished();
    await this.#checkFreeSpace();
    const name = chooseName(clock.now(), await this.list());
    const leftOut = await runBackupProcess(this.settings, this.pathOf(name), this.#stopping.signal).finally(() =>
      this.#removeUnfinished(),
    );
    const backup = await this.find(name);
    log.info({ backup: name, bytes: backup.bytes }, "A backup was made");
    if (leftOut.length) {
      const text = `These are not files inside their plugins, so no backup holds them: ${leftOut.join(", ")}. Keep a copy yourself, or put the files themselves there.`;
      await this.#notifyOnce("Backups leave out part of the plugins folder", text);
    }
    return backup;
  }

  /**
   * Throws if the disk lacks room for a backup. That takes twice the database's size, since for a while the folder
   * holds both a copy and the archive of it, and `LIMITS.reservedDiskBytes` must stay free besides.
   */
  async #checkFreeSpace(): Promise<void> {
    const { store } = this.context;
    const needed = 2 * (await store.read.databaseBytes(store.console.dialect)) + LIMITS.reservedDiskBytes;
    const disk = await statfs(this.#folder);
    const free = disk.bavail * disk.bsize;
    // Some network file systems report a size of 0 blocks. The backup is then attempted anyway.
    if (free >= needed || disk.blocks === 0) return;
    throw new AppError(
      "disk",
      `No backup was written. It needs up to ${formatBytes(needed)} in ${this.#folder}, where ${formatBytes(free)} is free. Free some space, or delete a backup in Settings.`,
    );
  }

  async #removeUnfinished(): Promise<void> {
    for (const folder of abandonedStagingFolders(this.#folder)) await rm(folder, { recursive: true, force: true });
  }

  /** Posts a notice whose key is a hash of its text, so that it is stored once however often it is posted. */
  #notifyOnce(title: string, text: string): Promise<void> {
    return this.context.store.write.postNotice({ key: `backup ${hash("sha1", text)}`, title, text });
  }

  /** Makes open screens, on any node, fetch the list again. */
  #publishChange(): Promise<void> {
    return this.context.store.write.publishBusEvents([{ type: "changed", topics: ["backups"] }]);
  }
}
