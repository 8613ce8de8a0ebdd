import { notifyManager, type UseQueryResult, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { ChevronDown, ChevronUp, Circle, CircleCheck, Star, Trash2, X } from "lucide-react";
import { type ReactNode, useEffect, useRef, useSyncExternalStore } from "react";
import type { Item, ListedItem } from "@/server/api/types";
import { queryClient, trpc } from "../api/client";
import { deleteItem } from "../items/deleting";
import { findOnPanel } from "../items/item-cache";
import { useMark } from "../items/marks";
import { rowOf, stepThroughList } from "../keys/list-navigation";
import { IconButton } from "../kit/button";
import { Loaded } from "../kit/states";
import { closeItem } from "../kit/url-state";
import { Article } from "./article";

const watchCache = (listener: () => void): (() => void) =>
  queryClient.getQueryCache().subscribe(notifyManager.batchCalls(listener));

/**
 * Fetches a whole item, and marks it as read when it is first shown. If a panel shows the item as part of a story,
 * `sources` lists the story's copies, and they are marked too.
 */
export function useItem(id: number): { query: UseQueryResult<Item, unknown>; item: ListedItem | undefined } {
  const query = useQuery(trpc.items.get.queryOptions({ id }, { gcTime: 0 }));
  const sources = useSyncExternalStore(
    watchCache,
    () => findOnPanel(id)?.sources,
    () => undefined,
  );
  const item = query.data && { ...query.data, sources };
  const mark = useMark();

  const opened = useRef<number>(undefined);
  useEffect(() => {
    if (!item || opened.current === item.id) return;
    opened.current = item.id;
    if (!item.read) mark(item, { read: true });
  });

  return { query, item };
}

export function ReaderActions({ item }: { item: ListedItem | undefined }): ReactNode {
  const mark = useMark();
  return (
    <>
      <IconButton icon={ChevronUp} label="Previous item" aria-keyshortcuts="k" onClick={() => stepThroughList(-1)} />
      <IconButton icon={ChevronDown} label="Next item" aria-keyshortcuts="j" onClick={() => stepThroughList(1)} />
      <span className="mx-1 h-4 border-l" />
      <IconButton
        icon={item?.read ? CircleCheck : Circle}
        label={item?.read ? "Mark as unread" : "Mark as read"}
        aria-keyshortcuts="m"
        disabled={!item}
        onClick={() => item && mark(item, { read: !item.read })}
      />
      <IconButton
        icon={Star}
        label={item?.starred ? "Remove the star" : "Star"}
        aria-keyshortcuts="s"
        disabled={!item}
        className={clsx(item?.starred && "*:fill-current *:text-warn")}
        onClick={() => item && mark(item, { starred: !item.starred })}
      />
      <IconButton
        icon={Trash2}
        label="Delete"
        disabled={!item}
        onClick={() => {
          if (item) void deleteItem(item);
          closeItem();
        }}
      />
    </>
  );
}

/** The reader as a pane beside a list. The focus stays in the list. */
export function ReaderPane({ id }: { id: number }): ReactNode {
  const { query, item } = useItem(id);

  function close(): void {
    rowOf(id)?.focus({ preventScroll: true });
    closeItem();
  }

  return (
    <section aria-label="Reader" className="flex min-h-0 flex-1 flex-col">
      <div className="flex h-11 shrink-0 items-center gap-1 border-b pr-2.5 pl-5">
        <h2 className="mr-auto min-w-0 truncate font-semibold">{item?.provider.name ?? "Item"}</h2>
        <ReaderActions item={item} />
        <IconButton icon={X} label="Close" onClick={close} />
      </div>
      <Loaded queries={[query]}>{item && <Article key={id} item={item} />}</Loaded>
    </section>
  );
}
