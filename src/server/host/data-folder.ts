import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../model/errors";

const CAUSES_BY_ERROR_CODE: Record<string, string> = {
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOTDIR: "part of that path is a file",
  EEXIST: "it is a file",
  ENOENT: "it cannot be created",
};

/**
 * Creates the data folder if it is missing, with access for its owner only, and checks that files can be written there.
 */
export function prepareDataFolder(folder: string): void {
  const probe = join(folder, `.probe-${process.pid}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(probe, "");
    rmSync(probe);
  } catch (error) {
    const cause = CAUSES_BY_ERROR_CODE[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new Error(`The data folder ${folder} cannot be written: ${cause}. Set INFOAGG_DATA_DIR to one that can.`);
  }
}
