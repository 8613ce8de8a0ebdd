import { X } from "lucide-react";
import type { ReactNode } from "react";
import { rowOf } from "../keys/rows";
import { IconButton } from "../kit/button";
import { Loaded } from "../kit/states";
import { closeItem } from "./address";
import { Article } from "./article";
import { ReaderActions } from "./reader-actions";
import { useItem } from "./use-item";

/** The reader beside a list, which keeps the focus. */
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
