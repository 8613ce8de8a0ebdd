import { existsSync } from "node:fs";
import { join } from "node:path";
import { DATABASE_FILE } from "../store";

/** The SQLite database of a data folder, for a command that copies it. */
export function existingDatabase(dataDir: string): string {
  const file = join(dataDir, DATABASE_FILE);
  if (!existsSync(file)) throw new Error(`${dataDir} holds no database. Set INFOAGG_DATA_DIR as the app has it.`);
  return file;
}
