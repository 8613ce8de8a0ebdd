import { AppError, messageOf } from "../../model/errors";

/** By SQLite's own words, since Prisma passes on no code. A quota or a limit on file size is an I/O error to it. */
const CAUSES = {
  "database or disk is full": "The disk that holds the data folder is full. Free some space; no restart is needed.",
  "disk I/O error": "The disk that holds the data folder gave an I/O error. It may be full, over a quota, or failing.",
};

export function explainDiskFailure(error: unknown): unknown {
  const [, message] = Object.entries(CAUSES).find(([words]) => messageOf(error).includes(words)) ?? [];
  return message && !(error instanceof AppError) ? new AppError("disk", message) : error;
}
