import clsx from "clsx";
import { Circle, CircleCheck, Star } from "lucide-react";
import type { ReactNode } from "react";
import { clearAddress, useAddressId } from "../kit/address-link";
import { IconButton } from "../kit/button";
import { Dialog } from "../kit/dialog";
import { Loaded } from "../kit/states";
import { Article } from "./article";
import { useItem } from "./use-item";

/** Opens the item that the address names as `?item=ID`. */
export function Reader(): ReactNode {
  const id = useAddressId("item");
  return id && <ItemSheet key={id} id={id} />;
}

function ItemSheet({ id }: { id: number }): ReactNode {
  const { query, mark } = useItem(id);
  const item = query.data;
  const actions = item && (
    <>
      <IconButton
        icon={item.read ? CircleCheck : Circle}
        label={item.read ? "Mark as unread" : "Mark as read"}
        onClick={() => mark({ read: !item.read })}
      />
      <IconButton
        icon={Star}
        label={item.starred ? "Remove the star" : "Star"}
        className={clsx(item.starred && "*:fill-current *:text-warn")}
        onClick={() => mark({ starred: !item.starred })}
      />
    </>
  );
  return (
    <Dialog shape="sheet" title={item?.provider.name ?? "Item"} actions={actions} onClose={clearAddress}>
      <Loaded queries={[query]}>{item && <Article item={item} />}</Loaded>
    </Dialog>
  );
}
