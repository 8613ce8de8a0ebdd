// Writes the migration that takes the database to prisma/model.prisma: npm run migration -- NAME
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MIGRATIONS, pendingSql } from "./lib/schema-diff.js";

const [name] = process.argv.slice(2);
if (!/^[a-z0-9_]+$/.test(name ?? "")) {
  console.error("Name the migration in lower case: npm run migration -- add_notes");
  process.exit(2);
}

mkdirSync(MIGRATIONS, { recursive: true });
const sql = await pendingSql();
if (sql) {
  const folder = join(MIGRATIONS, `${String(readdirSync(MIGRATIONS).length + 1).padStart(4, "0")}_${name}`);
  mkdirSync(folder);
  writeFileSync(join(folder, "migration.sql"), sql);
  console.log(`Wrote ${folder}`);
} else {
  console.log("The migrations already match the model.");
}
