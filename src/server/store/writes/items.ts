import type { NewItem } from "@/core";
import { checkItem } from "../../content/check-item";
import { prepareItem } from "../../content/prepare";
import { type FieldErrors, invalid, notFound } from "../../model/errors";
import { ingest } from "../ingest/ingest";
import type { Transaction } from "../transaction";

type Posting = {
  providerId: number;
  items: unknown[] | NewItem[];
  backfill?: boolean;
  /** They are events, not stories: two that link to one page are not copies of each other, and no key comes twice. */
  events?: boolean;
};

/** Stores all of the items, or none if any is invalid: whoever posted them can mend it and send them again. */
export async function postItems(
  tx: Transaction,
  { providerId, items, backfill, events }: Posting,
): Promise<{ stored: number }> {
  const provider = await tx.db.provider.findUnique({ where: { id: providerId }, select: { id: true, name: true } });
  if (!provider) throw notFound("provider", providerId);
  const checked = items.map((raw, index) => checkItem(raw, "items", index));
  const errors: FieldErrors = Object.assign({}, ...checked.map((result) => ("errors" in result ? result.errors : {})));
  if (Object.keys(errors).length) throw invalid(errors);
  const prepared = checked.flatMap((result) =>
    "errors" in result ? [] : prepareItem(result, () => crypto.randomUUID()),
  );
  if (events) for (const item of prepared) Object.assign(item, { story: undefined, generatedKey: true });
  return {
    stored: await ingest(tx, { provider, items: prepared, origin: "posted", backfill: backfill ? "all" : "none" }),
  };
}
