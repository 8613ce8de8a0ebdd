import type { ComponentProps, ReactNode } from "react";
import { onPlainClick, openInUrl } from "./address";

type UrlStateLinkProps = ComponentProps<"a"> & { opens: "item" | "provider"; to: number };

/** A link that opens something on this screen, and keeps the rest of the address. */
export function UrlStateLink({ opens, to, ...anchor }: UrlStateLinkProps): ReactNode {
  return <a {...anchor} href={`?${opens}=${to}`} onClick={onPlainClick(() => openInUrl(opens, to))} />;
}
