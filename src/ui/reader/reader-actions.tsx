import clsx from "clsx";
import { ChevronDown, ChevronUp, Circle, CircleCheck, Star, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { ListedItem } from "@/server/api/types";
import { stepThroughList } from "../keys/rows";
import { IconButton } from "../kit/button";
import { useMark } from "../marks/use-mark";
import { deleteItem } from "../trash/deleting";
import { closeItem } from "./address";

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
