import type { ReactNode } from "react";
import { onDemand } from "../kit/on-demand";
import { closeItem, useIdInUrl } from "../kit/url-state";

const ReaderSheet = onDemand(async () => (await import("./reader-sheet")).ReaderSheet);

/** Opens the item that the address names as `?item=ID`. */
export function Reader(): ReactNode {
  const id = useIdInUrl("item");
  return id && <ReaderSheet id={id} onClose={closeItem} />;
}
