// The item, provider or dashboard that is open is kept in the URL, as `?name=ID`. These helpers change the URL through
// the History API, so no page is requested from the server.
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

/** Returns the current path and query with some parameters changed. An empty value removes its parameter. */
export function urlWith(changes: Record<string, string | number | undefined>): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, String(value));
    else url.searchParams.delete(name);
  }
  return url.pathname + url.search;
}

/**
 * Opens an item or a provider by setting `?name=ID`. It adds a history entry only if the URL has no such id yet, so
 * after the user has stepped through ten items, one press of Back still closes the reader.
 */
function openInUrl(name: string, id: number): void {
  const url = urlWith({ [name]: id });
  if (idInUrl(name)) history.replaceState({ openedHere: history.state?.openedHere }, "", url);
  else history.pushState({ openedHere: true }, "", url);
}

/**
 * Removes `?name=ID`, so that the Back button does not reopen it. If `openInUrl` added a history entry, this goes back.
 * Otherwise, as when the page was loaded with the parameter, it replaces the current entry.
 */
export function closeInUrl(name: string): void {
  if (history.state?.openedHere) history.back();
  else history.replaceState(null, "", urlWith({ [name]: undefined }));
}

/**
 * Returns a click handler that calls `follow` instead of loading the link. A click with a modifier key is left to the
 * browser, to open a tab or a window.
 */
export function onPlainClick(follow: () => void): (event: MouseEvent) => void {
  return (event) => {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    follow();
  };
}

type UrlStateLinkProps = ComponentProps<"a"> & { opens: "item" | "provider"; to: number };

/** A link that opens an item or a provider on the current screen, and keeps the URL's other parameters. */
export function UrlStateLink({ opens, to, ...anchor }: UrlStateLinkProps): ReactNode {
  return <a {...anchor} href={`?${opens}=${to}`} onClick={onPlainClick(() => openInUrl(opens, to))} />;
}

export const idOfOpenItem = (): number | undefined => idInUrl("item");
export const openItem = (id: number): void => openInUrl("item", id);
export const closeItem = (): void => closeInUrl("item");

export const dashboardUrl = (id: number): string => `/?dashboard=${id}`;

export function openDashboard(id: number): void {
  history.pushState(null, "", dashboardUrl(id));
}
