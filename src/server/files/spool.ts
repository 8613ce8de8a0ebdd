// Temporary files, for what may be too large to hold in memory.
import { readSync, statfsSync } from "node:fs";
import { type FileHandle, mkdir, open, rm } from "node:fs/promises";
import { join } from "node:path";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";

/** A stretch of an open file. It is plain data, so another thread can read it too. */
export type FileRange = { fd: number; start: number; size: number };

const CHUNK_BYTES = 65_536;
const CHECK_SPACE_EVERY_BYTES = 2 ** 20;

/** Opens a file and removes its name at once, so that nothing is left behind even if the process is killed. */
export async function openSpool(folder: string): Promise<FileHandle> {
  await mkdir(folder, { recursive: true });
  const path = join(folder, `import-${crypto.randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await rm(path);
  return file;
}

function noRoom(): AppError {
  const cause =
    "The disk that holds the data folder has no room for a working copy of the file, so nothing was imported.";
  return new AppError("disk", `${cause} Free some space, and import it again.`);
}

/** Keeps a growing file in `folder` from filling the disk, which would make every write to the store fail. */
export class SpaceGuard {
  #checkedAt = 0;

  constructor(private readonly folder: string) {}

  /** `size` is that of the file so far. Throws unless there is room for `moreBytes`. */
  check(size: number, moreBytes = 0): void {
    if (size - this.#checkedAt < CHECK_SPACE_EVERY_BYTES) return;
    this.#checkedAt = size;
    const { bavail, bsize, blocks } = statfsSync(this.folder);
    // Some network file systems report no size at all.
    if (blocks > 0 && bavail * bsize < moreBytes + LIMITS.reservedDiskBytes) throw noRoom();
  }
}

/** Returns an error for the owner if the disk had no room, and any other error as it is. */
export function explainFullDisk(error: unknown): unknown {
  return ["ENOSPC", "EDQUOT", "EFBIG"].includes((error as NodeJS.ErrnoException).code ?? "") ? noRoom() : error;
}

export function readRange({ fd, start, size }: FileRange, offset = 0, maxBytes = size): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(maxBytes, size - offset)));
  for (let filled = 0; filled < bytes.length; ) {
    const count = readSync(fd, bytes, filled, bytes.length - filled, start + offset + filled);
    if (!count) throw new Error("The working copy of the file is shorter than it should be.");
    filled += count;
  }
  return bytes;
}

export function* chunksOf(file: FileRange): Generator<Buffer> {
  for (let offset = 0; offset < file.size; offset += CHUNK_BYTES) yield readRange(file, offset, CHUNK_BYTES);
}
