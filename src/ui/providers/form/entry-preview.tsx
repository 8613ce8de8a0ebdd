import { Eye } from "lucide-react";
import type { ReactNode } from "react";
import { headline } from "@/core/summary";
import type { JsonObject, PreviewItem } from "@/server/api/types";
import { failureMessage } from "../../api/failure";
import { Button } from "../../kit/button";
import { count } from "../../kit/count";
import { Notice } from "../../kit/notice";
import { RelativeTime } from "../../time/relative-time";
import type { ProviderFormState } from "./use-provider-form";

const PREVIEW_ROWS = 5;

/** Every field that the settings pick is shown, so that a wrong pick is seen before it is saved. */
function PreviewRow({ item }: { item: PreviewItem }): ReactNode {
  const details = [item.author, item.url, item.data != null && JSON.stringify(item.data)].filter(Boolean).join(" · ");
  return (
    <li className="px-3 py-1.5">
      <div className="flex items-baseline justify-between gap-3">
        <span className="truncate">{headline(item)}</span>
        <span className="shrink-0 text-muted text-xs">
          {item.publishedAt && <RelativeTime iso={item.publishedAt} />}
        </span>
      </div>
      {item.title && item.excerpt && <p className="truncate text-muted text-xs">{item.excerpt}</p>}
      {details && <p className="truncate text-muted text-xs">{details}</p>}
    </li>
  );
}

/** What the settings would collect. It runs on request, so that no half-typed address is ever contacted. */
export function EntryPreview({
  preview,
  config,
}: {
  preview: ProviderFormState["preview"];
  config: JsonObject;
}): ReactNode {
  const { data, error, isPending } = preview;
  return (
    <div className="space-y-2">
      <div className="flex items-center gap-3">
        <Button icon={Eye} busy={isPending} onClick={() => preview.mutate(config)}>
          Preview
        </Button>
        <p role="status" className="truncate text-muted">
          {data && [data.name, count(data.total, "entry", "entries")].filter(Boolean).join(" · ")}
        </p>
      </div>
      {error && (
        <Notice tone="bad" role="alert">
          {failureMessage(error)}
        </Notice>
      )}
      {!!data?.items.length && (
        <ul aria-label="Preview" className="divide-y rounded-lg border">
          {data.items.slice(0, PREVIEW_ROWS).map((item, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: previewed entries have no id, and never move
            <PreviewRow key={index} item={item} />
          ))}
        </ul>
      )}
    </div>
  );
}
