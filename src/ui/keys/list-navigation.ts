// Moves through lists of items with the keyboard. A list takes part by setting `data-item-list` on its container and
// `data-item-id` on the focusable element of each row.
import { idOfOpenItem, openItem } from "../kit/url-state";

const LIST = "[data-item-list]";
const ROW = "[data-item-id]";

/**
 * The list that was last focused or clicked, which is the one that j and k step through. The open item does not
 * identify the list, because it can be in several, and nor does the focus, which the reader's sheet takes.
 */
let lastList: WeakRef<Element> | undefined;

export function rememberList({ target }: Event): void {
  const list = target instanceof Element && target.closest(LIST);
  if (list) lastList = new WeakRef(list);
}

function currentList(): Element | undefined {
  const list = lastList?.deref();
  return list?.isConnected ? list : undefined;
}

const rowsOf = (list: Element | null | undefined): HTMLElement[] => [
  ...(list?.querySelectorAll<HTMLElement>(ROW) ?? []),
];

/** Returns the row that shows an item or a copy of its story, preferring the list that was last used. */
export function rowOf(id: number): HTMLElement | undefined {
  const showsItem = ({ dataset }: HTMLElement): boolean =>
    [dataset.itemId, ...(dataset.copies?.split(",") ?? [])].includes(String(id));
  return rowsOf(currentList()).find(showsItem) ?? rowsOf(document.body).find(showsItem);
}

export const focusedRow = (): HTMLElement | undefined => document.activeElement?.closest<HTMLElement>(ROW) ?? undefined;

/** Returns the item that a shortcut acts on: the item open in the reader, or else the focused row's item. */
export const currentItemId = (): number | undefined =>
  idOfOpenItem() ?? (Number(focusedRow()?.dataset.itemId) || undefined);

function isInView(row: Element): boolean {
  const box = row.getBoundingClientRect();
  const view = row.closest(LIST)?.getBoundingClientRect();
  return !!view && box.bottom > view.top + 1 && box.top < view.bottom;
}

function firstInView(): HTMLElement | undefined {
  const near = document.activeElement?.closest("[data-display]")?.querySelector(LIST) ?? currentList();
  return [...rowsOf(near), ...rowsOf(document.body)].find((row) => row.checkVisibility() && isInView(row));
}

const nextFrame = (): Promise<number> => new Promise(requestAnimationFrame);

async function neighbour(from: HTMLElement, by: 1 | -1): Promise<HTMLElement | undefined> {
  // Scroll the row into view and wait for the list to render, because a virtual list has no elements for the neighbours
  // of a row that is far out of view.
  if (!isInView(from)) {
    from.scrollIntoView({ block: "nearest" });
    await nextFrame();
    await nextFrame();
  }
  const rows = rowsOf(from.closest(LIST));
  return rows[rows.indexOf(from) + by];
}

/** Moves to the next or the previous row. If the reader is open, it then shows that row's item. */
export async function stepThroughList(by: 1 | -1): Promise<void> {
  const reading = idOfOpenItem();
  const from = (reading && rowOf(reading)) || focusedRow();
  const to = from ? await neighbour(from, by) : firstInView();
  if (!to) return;
  if (!document.querySelector("[data-reader]")) to.focus({ preventScroll: true });
  to.scrollIntoView({ block: "nearest" });
  if (reading) openItem(Number(to.dataset.itemId));
}
