// Writes the migrations that make both databases match prisma/model.prisma: npm run migration -- NAME
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createDatabase, startPostgres } from "./lib/postgres.js";
import { migrationsOf, pendingForPostgres, pendingForSqlite } from "./lib/schema-diff.js";

const [name] = process.argv.slice(2);
if (!/^[a-z0-9_]+$/.test(name ?? "")) {
  console.error("Name the migration in lower case: npm run migration -- add_notes");
  process.exit(2);
}

const server = await startPostgres();
const postgresql = await pendingForPostgres(await createDatabase(server.url)).finally(server.close);
for (const [database, sql] of Object.entries({ sqlite: await pendingForSqlite(), postgresql })) {
  const migrations = migrationsOf(database);
  mkdirSync(migrations, { recursive: true });
  if (sql) {
    const folder = join(migrations, `${String(readdirSync(migrations).length + 1).padStart(4, "0")}_${name}`);
    mkdirSync(folder);
    writeFileSync(join(folder, "migration.sql"), sql);
    console.log(`Wrote ${folder}`);
  } else {
    console.log(`The migrations for ${database} already match the model.`);
  }
}
