// Checks the query plans of item lists. A page must be read from an index with no sorting, so that it is as fast with a
// million items as with a thousand.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { findItemsSql } from "@/server/store/condition";
import { connect } from "@/server/store/sqlite/connect";
import { migrate } from "@/server/store/sqlite/migrate";
import { fullTextSql } from "@/server/store/sqlite/search";
import { scratchFolder } from "../support/client";

const folder = scratchFolder();
migrate(join(folder, "test.db"));
const database = connect(join(folder, "test.db"));
afterAll(() => {
  database.close();
  rmSync(folder, { recursive: true });
});

const PROVIDER = { type: "among", column: "providerId", ids: [1] };
const UNREAD = { type: "is", field: "read", value: false };

test.each([
  ["everything", [], "Item_date_id_idx"],
  ["one provider", [PROVIDER], "Item_providerId_date_id_idx"],
  ["unread items", [UNREAD], "Item_unread_date_idx"],
  ["a provider's unread items", [PROVIDER, UNREAD], "Item_unread_provider_idx"],
  ["starred items", [{ type: "is", field: "starred", value: true }], "Item_starred_idx"],
])("a later page of %s starts in the middle of an index", (_, conditions, index) => {
  const { sql, values } = findItemsSql(
    { conditions, order: "date", after: { date: "", id: 1 }, limit: 50 },
    { fullTextSql },
  );
  const steps = database.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(values);
  expect(steps.map(({ detail }) => detail)).toEqual([expect.stringMatching(`^SEARCH i USING .*INDEX ${index} .*date`)]);
});
