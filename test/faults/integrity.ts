import { join } from "node:path";
import { connect } from "@/server/store/sqlite/connect";

export const SOUND = { integrity: ["ok"], strayRows: [], unindexed: 0, miscounted: 0, overindexed: 0 };

/** SQLite's own checks, and that the search index and the counts agree with the items. */
export function inspectDatabase(dataDir) {
  using database = connect(join(dataDir, "infoagg.db"), { readonly: true });
  const values = (query) => database.prepare(query).pluck().all();
  return {
    integrity: values("PRAGMA integrity_check"),
    strayRows: values("PRAGMA foreign_key_check"),
    unindexed: values("SELECT count(*) FROM Item WHERE id NOT IN (SELECT rowid FROM ItemSearch)")[0],
    overindexed: values("SELECT count(*) FROM ItemSearch WHERE rowid NOT IN (SELECT id FROM Item)")[0],
    miscounted: values("SELECT (SELECT sum(items) FROM providers) - (SELECT count(*) FROM items)")[0],
  };
}
