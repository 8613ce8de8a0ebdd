import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { type ReactNode, useState } from "react";
import { headline } from "@/core/alerts";
import type { Display, Item, Mapping } from "@/server/api/types";
import { api, warningsIn } from "../api/client";
import { useFormEdit } from "../api/edits";
import { Button } from "../kit/button";
import { Dialog, DialogForm } from "../kit/dialog";
import { TextField, useDebounced } from "../kit/fields";
import { EmptyState, Loaded } from "../kit/states";
import { count } from "../kit/text";
import { RelativeTime } from "../kit/time";
import { FilterGuide, QueryWarnings } from "../search/query-help";
import type { ResolvedMapping } from "./graph";

const ERROR_CONTEXT_CHARS = 40;

/** A preview, with the filter that it was made for. An error's position refers to that text, not to later typing. */
type FilterPreview = Awaited<ReturnType<typeof api.mappings.preview.query>> & { filter: string };

function useFilterPreview({ providerId, folderId }: Mapping, typed: string): UseQueryResult<FilterPreview> {
  const filter = useDebounced(typed, 200);
  return useQuery({
    queryKey: ["filter-preview", providerId, folderId, filter],
    queryFn: async () => ({ ...(await api.mappings.preview.query({ providerId, folderId, filter })), filter }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
}

type FilterDialogProps = { resolved: ResolvedMapping; display: Display; onClose(): void };

export function FilterDialog({ resolved: { mapping, source }, display, onClose }: FilterDialogProps): ReactNode {
  const [text, setText] = useState(mapping.filter ?? "");
  const preview = useFilterPreview(mapping, text);
  const save = useFormEdit({
    send: (filter: string) => api.mappings.update.mutate({ id: mapping.id, filter: filter.trim() || null }),
    changes: ["mappings"],
    onDone: onClose,
  });
  const clear = mapping.filter && (
    <Button variant="ghost" className="-ml-2.5" onClick={() => save.mutate("")}>
      Remove filter
    </Button>
  );

  return (
    <Dialog shape="medium" title={`${source.name} → ${display.name}`} onClose={onClose}>
      <DialogForm submitLabel="Save" status={save} aside={clear} onSubmit={() => save.mutate(text)} onCancel={onClose}>
        <TextField
          label="Filter"
          placeholder='ferry OR "night train" -tag:advert'
          help="Only items that match go to this display. Case and accents do not matter."
          className="font-mono"
          autoCapitalize="off"
          spellCheck={false}
          value={text}
          onChange={(typed) => {
            if (save.isError) save.reset();
            setText(typed);
          }}
        />
        {/* The height is fixed, so that the field does not move when a warning appears. */}
        <div className="flex h-52 flex-col gap-2">
          <QueryWarnings warnings={warningsIn(preview.data)} />
          <section aria-label="Preview" className="flex min-h-0 flex-1 flex-col overflow-y-auto rounded-lg border">
            <Loaded queries={[preview]}>
              {preview.data &&
                ("error" in preview.data ? (
                  <FilterError filter={preview.data.filter} {...preview.data.error} />
                ) : (
                  <FilterMatches {...preview.data} />
                ))}
            </Loaded>
          </section>
        </div>
        <FilterGuide />
      </DialogForm>
    </Dialog>
  );
}

function FilterMatches({ items, more }: { items: Item[]; more: boolean }): ReactNode {
  if (items.length === 0) {
    return (
      <EmptyState icon={SearchX} title="No stored item matches">
        Items that arrive later may still match.
      </EmptyState>
    );
  }
  return (
    <>
      <p role="status" className="eyebrow px-3 pt-2.5 pb-1">
        {more ? `The latest ${items.length} matches` : count(items.length, "match", "matches")}
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard can scroll only what it can focus */}
      <ul aria-label="Matches" tabIndex={0} className="overflow-y-auto px-3 pb-2 -outline-offset-2">
        {items.map((item) => (
          <li key={item.id} className="flex items-baseline gap-1 py-1 text-muted text-xs">
            <span dir="auto" className="mr-auto min-w-0 truncate pr-2 font-medium text-ink text-sm">
              {headline(item)}
            </span>
            <span className="max-w-32 shrink-0 truncate max-sm:hidden">{item.provider.name} ·</span>
            <RelativeTime iso={item.date} />
          </li>
        ))}
      </ul>
    </>
  );
}

type FilterErrorProps = { filter: string; reason: string; position: number };

/** Shows a syntax error, with the part of the filter around it and the offending word or character highlighted. */
function FilterError({ filter, reason, position }: FilterErrorProps): ReactNode {
  const [badToken = " "] = /^([\p{L}\p{N}][\p{L}\p{N}-]{0,30}|.)/u.exec(filter.slice(position)) ?? [];
  const end = position + badToken.length;
  return (
    <div role="alert" className="m-auto space-y-2 p-4 text-center">
      <code className="wrap-anywhere block whitespace-pre-wrap text-base">
        {position > ERROR_CONTEXT_CHARS && "…"}
        {filter.slice(Math.max(0, position - ERROR_CONTEXT_CHARS), position)}
        <mark className="rounded-sm bg-bad-solid px-px py-0.5 text-white">{badToken}</mark>
        {filter.slice(end, end + ERROR_CONTEXT_CHARS)}
        {filter.length > end + ERROR_CONTEXT_CHARS && "…"}
      </code>
      <p className="wrap-anywhere text-bad">
        {reason} <span className="whitespace-nowrap text-muted">(character {position + 1})</span>
      </p>
    </div>
  );
}
