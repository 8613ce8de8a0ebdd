// Decides when a scheduled backup is made, and by which node. The nodes agree through one row of the Setting table.
import { HOUR_MS, MINUTE_MS } from "@/common/time";
import { AppError, messageOf } from "../../model/errors";
import { BACKUP_SCHEDULE_KEY } from "../../store/backup-folder";
import { type CoalescingTask, repeat } from "../coalescing-task";
import type { EngineContext } from "../context";
import { readPreferences } from "../preferences";
import { Interrupted } from "./process";

const CHECK_EVERY_MS = MINUTE_MS;
/**
 * The first scheduled backup of a new or just restored store waits this long. Such a store has nothing to lose yet, and
 * a backup of it would replace an older, more useful one.
 */
const FIRST_BACKUP_AFTER_MS = HOUR_MS;
/**
 * The node that makes a backup renews `leasedAt` every minute, which keeps other nodes from starting one. If it is
 * killed, they wait this long. This lease is separate from the node's lease on its runs and displays.
 */
const LEASE_MS = 10 * MINUTE_MS;
const RETRY_AFTER_MS = HOUR_MS;
const NOTIFY_EVERY_MS = 24 * HOUR_MS;
/** Nodes' clocks may differ by this much. A stored time that lies further ahead means that the clock was set back. */
const CLOCK_TOLERANCE_MS = 5 * MINUTE_MS;

/** All times are milliseconds since 1970. */
export type ScheduleState = {
  createdAt: number;
  /** When the last successful backup began. */
  succeededAt?: number;
  /** When the node that is making a backup last confirmed that it is still at work. See `LEASE_MS`. */
  leasedAt?: number;
  failedAt?: number;
  /** When the owner was last told of a failure. */
  notifiedAt?: number;
};

/**
 * Whether `time` was less than `ms` ago. A time more than `CLOCK_TOLERANCE_MS` in the future counts as old, because the
 * clock has been set back and its real age is unknown.
 */
function isWithin(time: number | undefined, ms: number, now: number): boolean {
  return time !== undefined && now - time < ms && time - now <= CLOCK_TOLERANCE_MS;
}

export function isDue(state: ScheduleState, everyHours: number | null, now: number): boolean {
  if (everyHours === null) return false;
  if (isWithin(state.leasedAt, LEASE_MS, now) || isWithin(state.failedAt, RETRY_AFTER_MS, now)) return false;
  if (state.succeededAt === undefined) return !isWithin(state.createdAt, FIRST_BACKUP_AFTER_MS, now);
  return !isWithin(state.succeededAt, everyHours * HOUR_MS, now);
}

export class BackupSchedule {
  constructor(
    private readonly context: EngineContext,
    private readonly makeBackup: () => Promise<unknown>,
  ) {}

  /**
   * Starts checking every minute whether a backup is due. The first check comes after half a minute, and catches up on
   * a backup that was missed while the app was down.
   */
  async start(): Promise<CoalescingTask> {
    await this.#readState();
    return this.#repeat(() => this.#check());
  }

  #now(): number {
    return this.context.clock.now().getTime();
  }

  #repeat(work: () => Promise<unknown>): CoalescingTask {
    const { clock, log } = this.context;
    const onError = (err: unknown): void => log.error({ err }, "The backup schedule could not be read or saved");
    return repeat({ clock, onError }, CHECK_EVERY_MS, work);
  }

  async #readState(): Promise<ScheduleState> {
    const { read, write } = this.context.store;
    const stored = await read.setting(BACKUP_SCHEDULE_KEY);
    const initial = { key: BACKUP_SCHEDULE_KEY, value: { createdAt: this.#now() } };
    return (stored ?? (await write.initialiseSetting(initial))) as ScheduleState;
  }

  async #check(): Promise<void> {
    const { store, log } = this.context;
    const stored = await this.#readState();
    const { backups } = await readPreferences(this.context);
    const startedAt = this.#now();
    if (!isDue(stored, backups.everyHours, startedAt)) return;

    const { leasedAt: expiredLease, ...state } = stored;
    let current = stored;
    // Sets or renews `leasedAt` with a compare-and-swap, so that only one node makes the backup.
    const takeLease = async (): Promise<boolean> => {
      const value = { ...state, leasedAt: this.#now() };
      const taken = await store.write.swapSetting({ key: BACKUP_SCHEDULE_KEY, expected: current, value });
      if (taken) current = value;
      return taken;
    };
    if (!(await takeLease())) return;
    if (expiredLease) log.warn("The last scheduled backup did not finish, so it is made again");

    const renewal = this.#repeat(takeLease);
    const value = await this.makeBackup()
      .then(
        (): ScheduleState => ({ createdAt: state.createdAt, succeededAt: startedAt }),
        (error) => (error instanceof Interrupted ? state : this.#reportFailure(state, error)),
      )
      .finally(() => renewal.stop());
    await store.write.saveSetting({ key: BACKUP_SCHEDULE_KEY, value });
  }

  /** Logs every failure, notifies the owner at most once a day, and returns the state to save. */
  async #reportFailure(state: ScheduleState, error: unknown): Promise<ScheduleState> {
    const { store, log } = this.context;
    const now = this.#now();
    const isDiskShort = error instanceof AppError && error.code === "disk";
    const title = isDiskShort ? "A backup was skipped: the disk is short of space" : "A scheduled backup failed";
    log.error({ err: error }, title);
    if (isWithin(state.notifiedAt, NOTIFY_EVERY_MS, now)) return { ...state, failedAt: now };

    const text = `${messageOf(error).replace(/\.?$/, ".")} Your earlier backups are untouched. The app tries again every hour.`;
    await store.write.postNotice({ key: `backup failed ${now}`, title, text });
    return { ...state, failedAt: now, notifiedAt: now };
  }
}
