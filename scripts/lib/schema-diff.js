import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import * as bindings from "@prisma/schema-engine-wasm/schema_engine_bg";
import Database from "better-sqlite3";
import { schemaFor } from "./prisma.js";
import { root } from "./run.js";

export const MIGRATIONS = join(root, "prisma/migrations/sqlite");
const SEARCH_TABLES = ["", "_config", "_data", "_docsize", "_idx"].map((suffix) => `ItemSearch${suffix}`);

function migratedDatabase(folder) {
  const file = join(folder, "scratch.db");
  const database = new Database(file);
  for (const name of existsSync(MIGRATIONS) ? readdirSync(MIGRATIONS).sort() : []) {
    database.exec(readFileSync(join(MIGRATIONS, name, "migration.sql"), "utf8"));
  }
  database.close();
  return file;
}

/** For a partial index the engine sends its name in double quotes, which this build of SQLite takes for a column. */
class QuoteMendingFactory extends PrismaBetterSqlite3 {
  async connect() {
    const adapter = await super.connect();
    const queryRaw = adapter.queryRaw.bind(adapter);
    adapter.queryRaw = (query) => queryRaw({ ...query, sql: query.sql.replace(/ name = "(\w+)";$/, " name = '$1';") });
    return adapter;
  }
}

function loadEngine() {
  const wasm = readFileSync(join(root, "node_modules/@prisma/schema-engine-wasm/schema_engine_bg.wasm"));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), { "./schema_engine_bg.js": bindings });
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start?.();
}

let loaded = false;

/** The SQL that takes a fully migrated database to `schema`, or "" if they agree. */
export async function pendingSql(schema = schemaFor("sqlite")) {
  if (!loaded) loadEngine();
  loaded = true;
  const folder = mkdtempSync(join(tmpdir(), "infoagg-diff-"));
  try {
    const adapter = bindMigrationAwareSqlAdapterFactory(new QuoteMendingFactory({ url: migratedDatabase(folder) }));
    const engine = await bindings.SchemaEngine.new({ datamodels: [["schema.prisma", schema]] }, () => {}, adapter);
    const files = [{ path: "schema.prisma", content: schema }];
    const { exitCode, stdout } = await engine.diff({
      from: { tag: "schemaDatasource", files, configDir: folder },
      to: { tag: "schemaDatamodel", files },
      script: true,
      exitCode: true,
      filters: { externalTables: SEARCH_TABLES, externalEnums: [] },
    });
    return exitCode === 0 ? "" : stdout;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
