/** This screen's address with some parameters set, or if they are empty, removed. */
export function addressWith(changes: Record<string, string | number | undefined>): string {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) address.searchParams.set(name, String(value));
    else address.searchParams.delete(name);
  }
  return address.pathname + address.search;
}

export function openItemId(): number | undefined {
  return Number(new URLSearchParams(location.search).get("item")) || undefined;
}

/** However many items are read in a row, one press of the Back button leaves the reader. */
export function openItem(id: number): void {
  const address = addressWith({ item: id });
  if (openItemId()) history.replaceState({ openedHere: history.state?.openedHere }, "", address);
  else history.pushState({ openedHere: true }, "", address);
}

export function closeItem(): void {
  if (history.state?.openedHere) history.back();
  else history.replaceState(null, "", addressWith({ item: undefined }));
}
