import { useSearchParams } from "next/navigation";
import type { ComponentProps, MouseEvent, ReactNode } from "react";

/** The id that the address holds as `?name=ID`. It needs a Suspense boundary above it, as pages are static. */
export function useAddressId(name: string): number | undefined {
  const id = Number(useSearchParams().get(name));
  return Number.isSafeInteger(id) && id > 0 ? id : undefined;
}

/** Closes what an `AddressLink` opened, and leaves no step behind for the Back button to reopen. */
export function clearAddress(): void {
  if (history.state?.openedHere) history.back();
  else history.replaceState(null, "", location.pathname);
}

/** A link to `?name=ID` on this screen, which asks the server for no page. */
export function AddressLink(anchor: ComponentProps<"a"> & { href: `?${string}` }): ReactNode {
  function open(event: MouseEvent): void {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    history.pushState({ openedHere: true }, "", anchor.href);
  }
  return <a {...anchor} href={anchor.href} onClick={open} />;
}
