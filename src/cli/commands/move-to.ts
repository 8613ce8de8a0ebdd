import { join } from "node:path";
import { Command } from "commander";
import { KEY_FILE } from "@/server/engine/vault";
import { AppError } from "@/server/model/errors";
import { postgresAddress, readSettings } from "@/server/settings";
import type { Copied } from "@/server/store/copy/copy";
import { Progress } from "../progress";
import { counted, print } from "../terminal";
import { warnIfMoved } from "./backup";

async function copyShowingProgress(file: string, url: string): Promise<Copied> {
  const { moveToPostgres } = await import("@/server/store/copy/between");
  using progress = new Progress({ logged: true });
  return await moveToPostgres(file, url, ({ step, done, total }) => progress.show(step, (100 * done) / total));
}

export function moveToCommand(): Command {
  return new Command("move-to")
    .description("copy the SQLite store to an empty PostgreSQL database, and verify it; the app must be stopped")
    .argument("<address>", "such as postgresql://user:password@host/database")
    .action(async (address: string) => {
      const url = postgresAddress.safeParse(address);
      if (!url.success) throw new AppError("invalid", `The target ${url.error.issues[0]?.message}.`);
      const settings = readSettings(process.env);
      const { dataDir, secret } = settings;
      const [{ existingDatabase }, { lockFolder }] = await Promise.all([
        import("@/server/store/sqlite/file"),
        import("@/server/store/sqlite/lock"),
      ]);
      const file = existingDatabase(dataDir);
      warnIfMoved(settings);

      using _lock = { [Symbol.dispose]: lockFolder(dataDir, "Stop it first, or what it collects would stay behind.") };
      const { item, provider, display } = await copyShowingProgress(file, url.data);
      print(
        `Copied and verified ${counted(item, "item")}, ${counted(provider, "provider")} and ${counted(display, "display")}. ${file} is unchanged.`,
      );
      const key = secret
        ? "the same INFOAGG_SECRET"
        : `INFOAGG_SECRET set to the content of ${join(dataDir, KEY_FILE)}`;
      print(
        `Start each node with DATABASE_URL set to that address, ${key}, and this data folder's plugins/ and backups/.`,
      );
    });
}
