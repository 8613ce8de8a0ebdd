import { existsSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { KEY_FILE } from "@/server/engine/vault";
import { AppError } from "@/server/model/errors";
import { postgresAddress, readSettings } from "@/server/settings";
import type { CopyProgress } from "@/server/store/copy/copy";
import { counted, note, print } from "../terminal";

/** A line for each tenth, which suits a log as well as a terminal. */
function progressLines(): (progress: CopyProgress) => void {
  let last = "";
  return ({ step, done, total }) => {
    const line = `${step}: ${Math.floor((done / total) * 10) * 10}%`;
    if (line !== last) note(line);
    last = line;
  };
}

export function moveToCommand(): Command {
  return new Command("move-to")
    .description("copy the SQLite store to an empty PostgreSQL database, and verify it; the app must be stopped")
    .argument("<address>", "such as postgresql://user:password@host/database")
    .action(async (address: string) => {
      const url = postgresAddress.safeParse(address);
      if (!url.success) throw new AppError("invalid", `The target ${url.error.issues[0]?.message}.`);
      const { dataDir, secret } = readSettings(process.env);
      const [{ DATABASE_FILE }, { lockFolder }, { copyToPostgres }] = await Promise.all([
        import("@/server/store"),
        import("@/server/store/sqlite/lock"),
        import("@/server/store/copy/between"),
      ]);
      const file = join(dataDir, DATABASE_FILE);
      if (!existsSync(file)) throw new Error(`${dataDir} holds no database. Set INFOAGG_DATA_DIR as the app has it.`);

      using _lock = { [Symbol.dispose]: lockFolder(dataDir, "Stop it first, or what it collects would stay behind.") };
      const { item, provider, display } = await copyToPostgres(file, url.data, progressLines());
      print(
        `Copied and verified ${counted(item, "item")}, ${counted(provider, "provider")} and ${counted(display, "display")}. ${file} is unchanged.`,
      );
      const key = secret
        ? "the same INFOAGG_SECRET"
        : `INFOAGG_SECRET set to the content of ${join(dataDir, KEY_FILE)}`;
      print(`Start each node with DATABASE_URL set to that address, ${key}, and this plugins folder.`);
    });
}
