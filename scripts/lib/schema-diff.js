// Compares the migrations with the Prisma model, and returns the SQL that is missing from them. It uses the WebAssembly
// build of Prisma's schema engine.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaPg } from "@prisma/adapter-pg";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import * as bindings from "@prisma/schema-engine-wasm/schema_engine_bg";
import Database from "better-sqlite3";
import { query } from "./postgres.js";
import { schemaFor } from "./prisma.js";
import { root } from "./run.js";

export const migrationsOf = (database) => join(root, "prisma/migrations", database);

function scriptsOf(database) {
  const folder = migrationsOf(database);
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.map((name) => readFileSync(join(folder, name, "migration.sql"), "utf8"));
}

/**
 * Fixes the query with which Prisma's schema engine looks up a partial index. The query has `name = "x"`, and our build
 * of SQLite reads "x" as a column, so it is changed to `name = 'x'`.
 */
class QuoteFixingFactory extends PrismaBetterSqlite3 {
  async connect() {
    const adapter = await super.connect();
    const queryRaw = adapter.queryRaw.bind(adapter);
    adapter.queryRaw = (query) => queryRaw({ ...query, sql: query.sql.replace(/ name = "(\w+)";$/, " name = '$1';") });
    return adapter;
  }
}

/**
 * Maps the catalogue types `"char"` and `name`, and arrays of them, to text. Prisma's adapter does not
 * support them.
 */
class TypeFixingFactory extends PrismaPg {
  async connect() {
    const adapter = await super.connect();
    const performIO = adapter.performIO.bind(adapter);
    adapter.performIO = async (query) => {
      const result = await performIO(query);
      for (const field of result.fields)
        field.dataTypeID = { 18: 25, 19: 25, 1002: 1009, 1003: 1009 }[field.dataTypeID] ?? field.dataTypeID;
      return result;
    };
    return adapter;
  }
}

let loaded = false;

function loadEngine() {
  if (loaded) return;
  const wasm = readFileSync(join(root, "node_modules/@prisma/schema-engine-wasm/schema_engine_bg.wasm"));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), { "./schema_engine_bg.js": bindings });
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start?.();
  loaded = true;
}

async function diff(factory, schema, externalTables) {
  loadEngine();
  const adapter = bindMigrationAwareSqlAdapterFactory(factory);
  const engine = await bindings.SchemaEngine.new({ datamodels: [["schema.prisma", schema]] }, () => {}, adapter);
  const files = [{ path: "schema.prisma", content: schema }];
  const { exitCode, stdout } = await engine.diff({
    from: { tag: "schemaDatasource", files, configDir: root },
    to: { tag: "schemaDatamodel", files },
    script: true,
    exitCode: true,
    filters: { externalTables, externalEnums: [] },
  });
  return exitCode === 0 ? "" : stdout;
}

/** Returns the SQL that would make a fully migrated SQLite database match `schema`, or "" if it matches already. */
export async function pendingForSqlite(schema = schemaFor("sqlite")) {
  const folder = mkdtempSync(join(tmpdir(), "infoagg-diff-"));
  try {
    const url = join(folder, "scratch.db");
    new Database(url).exec(scriptsOf("sqlite").join("\n")).close();
    const searchTables = ["", "_config", "_data", "_docsize", "_idx"].map((suffix) => `ItemSearch${suffix}`);
    return await diff(new QuoteFixingFactory({ url }), schema, searchTables);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Like `pendingForSqlite`, but for PostgreSQL. `url` is an empty database to work in. Id columns are made 64 bits wide,
 * as they are in SQLite, because a busy store would use up 32 bits in a few years. The generated client still declares
 * them as Int, so it returns numbers and not BigInts.
 */
export async function pendingForPostgres(url, schema = schemaFor("postgresql")) {
  for (const script of scriptsOf("postgresql")) await query(url, script);
  const wide = schema.replace(/^( +(?:id|\w+Id|openFor) +)Int\b/gm, "$1BigInt");
  const factory = new TypeFixingFactory({ connectionString: url, allowExitOnIdle: true }, { schema: "public" });
  return diff(factory, wide, ["public.ItemSearch"]);
}
