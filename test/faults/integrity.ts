import { join } from "node:path";
import { connect } from "@/server/store/sqlite/connect";

export const HEALTHY = { integrity: ["ok"], orphanedRows: [], unindexed: 0, miscounted: 0, overindexed: 0 };

/** Runs SQLite's own integrity checks, and checks that the search index and the item counts match the items. */
export function inspectDatabase(dataDir) {
  using database = connect(join(dataDir, "infoagg.db"), { readonly: true });
  const values = (query) => database.prepare(query).pluck().all();
  return {
    integrity: values("PRAGMA integrity_check"),
    orphanedRows: values("PRAGMA foreign_key_check"),
    unindexed: values("SELECT count(*) FROM Item WHERE id NOT IN (SELECT rowid FROM ItemSearch)")[0],
    overindexed: values("SELECT count(*) FROM ItemSearch WHERE rowid NOT IN (SELECT id FROM Item)")[0],
    miscounted: values("SELECT (SELECT sum(items) FROM providers) - (SELECT count(*) FROM items)")[0],
  };
}
