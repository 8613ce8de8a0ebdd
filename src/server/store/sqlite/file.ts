import { existsSync } from "node:fs";
import { join } from "node:path";
import { AppError } from "../../model/errors";

export const DATABASE_FILE = "infoagg.db";

/** The database of a data folder, for a command that must not make one. */
export function existingDatabase(dataDir: string): string {
  const file = join(dataDir, DATABASE_FILE);
  if (existsSync(file)) return file;
  throw new AppError("unavailable", `${dataDir} holds no database. Set INFOAGG_DATA_DIR as the app has it.`);
}
