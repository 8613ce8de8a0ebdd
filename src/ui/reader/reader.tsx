import type { ReactNode } from "react";
import { useIdInUrl } from "../kit/address";
import { onDemand } from "../kit/on-demand";
import { closeItem } from "./address";

const ReaderSheet = onDemand(async () => (await import("./reader-sheet")).ReaderSheet);

/** Opens the item that the address names as `?item=ID`. */
export function Reader(): ReactNode {
  const id = useIdInUrl("item");
  return id && <ReaderSheet id={id} onClose={closeItem} />;
}
