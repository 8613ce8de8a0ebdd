import type { ComponentProps, ReactNode } from "react";
import { onPlainClick, openInAddress } from "./address";

type AddressLinkProps = ComponentProps<"a"> & { opens: "item" | "provider"; to: number };

/** A link that opens something on this screen, and keeps the rest of the address. */
export function AddressLink({ opens, to, ...anchor }: AddressLinkProps): ReactNode {
  return <a {...anchor} href={`?${opens}=${to}`} onClick={onPlainClick(() => openInAddress(opens, to))} />;
}
