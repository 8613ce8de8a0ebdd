import { type ReactNode, useEffect, useEffectEvent } from "react";
import { rowOf } from "../keys/list-navigation";
import { DialogWindow } from "../kit/dialog-window";
import { Loaded } from "../kit/states";
import { Article } from "./article";
import { ReaderActions, useItem } from "./reader-pane";

/** The reader as a modal sheet, for the dashboard and for narrow windows. */
export function ReaderSheet({ id, onClose }: { id: number; onClose(): void }): ReactNode {
  const { query, item } = useItem(id);

  // On closing, focus the row of the item that was read last. One tick after closing, the dialog itself focuses the
  // row that opened it, which is the wrong row if the user has moved on to another item. So this waits two ticks.
  const focusRow = useEffectEvent(() => rowOf(id)?.focus({ preventScroll: true }));
  useEffect(() => {
    return () => {
      setTimeout(() => setTimeout(focusRow));
    };
  }, []);

  return (
    <DialogWindow
      shape="sheet"
      title={item?.provider.name ?? "Item"}
      actions={<ReaderActions item={item} />}
      onClose={onClose}
    >
      <div data-reader className="flex min-h-0 flex-1 flex-col">
        <Loaded queries={[query]}>{item && <Article key={id} item={item} takesFocus />}</Loaded>
      </div>
    </DialogWindow>
  );
}
