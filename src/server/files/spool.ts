// Spool files: temporary files that hold an upload, or the rows of an export, which may be too large for memory.
import { readSync, statfsSync } from "node:fs";
import { type FileHandle, mkdir, open, rm } from "node:fs/promises";
import { join } from "node:path";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";

/** A range of bytes in an open file. It is plain data, so it can be sent to another thread and read there. */
export type FileRange = { fd: number; start: number; size: number };

const CHUNK_BYTES = 65_536;
const CHECK_SPACE_EVERY_BYTES = 2 ** 20;

/** Creates a temporary file and unlinks it at once, so that nothing is left behind even if the process is killed. */
export async function openSpool(folder: string): Promise<FileHandle> {
  await mkdir(folder, { recursive: true });
  const path = join(folder, `import-${crypto.randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await rm(path);
  return file;
}

function diskFullError(): AppError {
  const cause =
    "The disk that holds the data folder has no room for a working copy of the file, so nothing was imported.";
  return new AppError("disk", `${cause} Free some space, and import it again.`);
}

/** Keeps a growing file in `folder` from filling the disk, which would make every write to the store fail. */
export class SpaceGuard {
  #sizeAtLastCheck = 0;

  constructor(private readonly folder: string) {}

  /**
   * Throws unless the disk has room for `moreBytes` and a reserve. `size` is the file's current size. The disk is only
   * checked once the file has grown by 1 MiB since the last check.
   */
  check(size: number, moreBytes = 0): void {
    if (size - this.#sizeAtLastCheck < CHECK_SPACE_EVERY_BYTES) return;
    this.#sizeAtLastCheck = size;
    const { bavail, bsize, blocks } = statfsSync(this.folder);
    // Some network file systems report no size at all.
    if (blocks > 0 && bavail * bsize < moreBytes + LIMITS.reservedDiskBytes) throw diskFullError();
  }
}

/** Replaces a system error about a full disk with an error that the owner can act on. Returns others unchanged. */
export function explainFullDisk(error: unknown): unknown {
  const { code = "" } = error as NodeJS.ErrnoException;
  return ["ENOSPC", "EDQUOT", "EFBIG"].includes(code) ? diskFullError() : error;
}

/** Reads up to `maxBytes` from a range. `offset` counts from the start of the range. */
export function readRange({ fd, start, size }: FileRange, offset = 0, maxBytes = size): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(maxBytes, size - offset)));
  let filled = 0;
  while (filled < bytes.length) {
    const count = readSync(fd, bytes, filled, bytes.length - filled, start + offset + filled);
    if (!count) throw new Error("The working copy of the file is shorter than it should be.");
    filled += count;
  }
  return bytes;
}

export function* chunksOf(file: FileRange): Generator<Buffer> {
  for (let offset = 0; offset < file.size; offset += CHUNK_BYTES) yield readRange(file, offset, CHUNK_BYTES);
}
