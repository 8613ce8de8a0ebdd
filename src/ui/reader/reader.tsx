import type { ReactNode } from "react";
import { onDemand } from "../kit/on-demand";
import { closeItem, useIdInUrl } from "../kit/url-state";

const ReaderSheet = onDemand(async () => (await import("./reader-sheet")).ReaderSheet);

/** Shows the item in the URL's `?item=ID` in a sheet over the screen. The sheet's code loads on demand. */
export function Reader(): ReactNode {
  const id = useIdInUrl("item");
  return id && <ReaderSheet id={id} onClose={closeItem} />;
}
