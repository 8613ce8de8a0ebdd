import { httpUrlOf } from "../../content/urls";
import { Intake } from "../../intake/intake";
import type { CollectedBatch } from "../../model/collected-batch";
import { LIMITS } from "../../model/limits";
import type { Preview } from "../../model/views";
import { batchesOf } from "./batches";

const PREVIEW_ITEMS = 20;

export function previewOf(all: unknown[], { details, configPatch }: CollectedBatch): Preview {
  // Providers give the oldest first, so that ids follow time; a person wants to see the newest.
  const batches = [...batchesOf(all.slice(-LIMITS.batchItems).reverse(), new Intake({ origin: "collected" }))];
  const [valid, problems] = [batches.flatMap((batch) => batch.items), batches.flatMap((batch) => batch.problems)];
  if (problems[0] && !valid.length) throw new Error(`None of the items was valid. ${problems[0]}`);
  const items = valid
    .sort((a, b) => (b.publishedAt ?? "").localeCompare(a.publishedAt ?? ""))
    .slice(0, PREVIEW_ITEMS)
    .map(({ title, excerpt, url, author, publishedAt, data, series }) => ({
      title,
      excerpt,
      url: httpUrlOf(url),
      author,
      publishedAt,
      data,
      series,
    }));
  const plain = JSON.parse(JSON.stringify(items, (_, value) => value ?? undefined));
  return { name: details?.name, config: configPatch, total: all.length - problems.length, items: plain };
}
