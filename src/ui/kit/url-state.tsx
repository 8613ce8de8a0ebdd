// What is open on a screen is in its address, as `?name=ID`. Changing that asks the server for no page.
import { useSearchParams } from "next/navigation";
import type { ComponentProps, MouseEvent, ReactNode } from "react";

function asId(text: string | null): number | undefined {
  const id = Number(text);
  return Number.isSafeInteger(id) && id > 0 ? id : undefined;
}

export const idInUrl = (name: string): number | undefined => asId(new URLSearchParams(location.search).get(name));

export function useIdInUrl(name: string): number | undefined {
  return asId(useSearchParams().get(name));
}

/** This screen's address with some parameters set, or if they are empty, removed. */
export function urlWith(changes: Record<string, string | number | undefined>): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, String(value));
    else url.searchParams.delete(name);
  }
  return url.pathname + url.search;
}

/** However many are opened in a row, one press of the Back button closes the last. */
function openInUrl(name: string, id: number): void {
  const url = urlWith({ [name]: id });
  if (idInUrl(name)) history.replaceState({ openedHere: history.state?.openedHere }, "", url);
  else history.pushState({ openedHere: true }, "", url);
}

/** It leaves no step behind for the Back button to reopen. */
export function closeInUrl(name: string): void {
  if (history.state?.openedHere) history.back();
  else history.replaceState(null, "", urlWith({ [name]: undefined }));
}

/** Handles a click on a link, unless a held key asks the browser for a new tab or window. */
export function onPlainClick(follow: () => void): (event: MouseEvent) => void {
  return (event) => {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    follow();
  };
}

type UrlStateLinkProps = ComponentProps<"a"> & { opens: "item" | "provider"; to: number };

/** A link that opens something on this screen, and keeps the rest of the address. */
export function UrlStateLink({ opens, to, ...anchor }: UrlStateLinkProps): ReactNode {
  return <a {...anchor} href={`?${opens}=${to}`} onClick={onPlainClick(() => openInUrl(opens, to))} />;
}

export const idOfOpenItem = (): number | undefined => idInUrl("item");
export const openItem = (id: number): void => openInUrl("item", id);
export const closeItem = (): void => closeInUrl("item");

export const dashboardUrl = (id: number): string => `/?dashboard=${id}`;

/** It asks the server for no page. */
export function openDashboard(id: number): void {
  history.pushState(null, "", dashboardUrl(id));
}
