import { type ItemWords, itemWords } from "@/common/words";
import { bodyTexts } from "../intake/prepare";
import { fromJson, type Rows } from "./db";

/** The words that ingest indexed. The index does not give them back, so they are worked out again. */
export function storedWords(row: Rows.Item & { body: Rows.ItemBody | null }): ItemWords {
  return itemWords({ ...row, tags: fromJson(row.tags) }, bodyTexts({ summary: row.summary, ...row.body }));
}
