import { execFile } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import Database from "better-sqlite3";
import { installNewsboat } from "../scripts/lib/newsboat.js";
import { scratchFolder } from "../test/support/client";

export async function startNewsboat(urls) {
  installNewsboat();
  const home = scratchFolder();
  const [config, list, cache] = ["config", "urls", "cache.db"].map((name) => join(home, name));
  writeFileSync(config, "reload-threads 8\n");
  writeFileSync(list, urls.join("\n"));
  const env = { PATH: process.env.PATH, HOME: home, LANG: "C.UTF-8" };
  const run = (command) =>
    promisify(execFile)("newsboat", ["-C", config, "-u", list, "-c", cache, "-x", command], { env });

  await run("print-unread");
  const database = new Database(cache);
  // Drop this index for a fair comparison: with it, newsboat 2.21 takes more than twice as long.
  database.exec("DROP INDEX IF EXISTS idx_deleted");
  return {
    refresh: () => run("reload").then(() => database.prepare("SELECT count(*) FROM rss_item").pluck().get()),
    async [Symbol.asyncDispose]() {
      database.close();
      rmSync(home, { recursive: true });
    },
  };
}
