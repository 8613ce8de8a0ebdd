import { getAllCollisions, moveElement, verticalCompactor } from "react-grid-layout/core";
import type { Place } from "@/server/api/types";
import { bottomOf, COLUMNS, type Layout, layOut, ROWS_IN_VIEW } from "./layout";

const MIN_SIZE = { w: 2, h: 3 };
const MAX_HEIGHT = 4 * ROWS_IN_VIEW;

/** A panel that is put squarely on another of its size trades places with it. */
function swapped(layout: Layout, id: number, wanted: Place): Layout | undefined {
  const from = layout.get(id);
  const [otherId, to] =
    [...layout].find(
      ([, { x, y, w, h }]) => w === wanted.w && h === wanted.h && x === wanted.x && Math.abs(y - wanted.y) <= h / 2,
    ) ?? [];
  if (!from || !to || !otherId || from.w !== to.w || from.h !== to.h) return undefined;
  return new Map(layout).set(id, to).set(otherId, from);
}

/** The layout with one panel as near to `wanted` as it can rest, and the others out of its way. */
function rearrange(layout: Layout, id: number, wanted: Place): Layout {
  const swap = swapped(layout, id, wanted);
  if (swap) return swap;
  const items = [...layout].map(([key, place]) => ({ ...place, i: String(key) }));
  const item = items.find(({ i }) => i === String(id));
  if (!item) return layout;
  Object.assign(item, { w: wanted.w, h: wanted.h });
  // Compacting gives way to whichever starts higher, which would drop a growing panel below its neighbour.
  if (wanted.x === item.x && wanted.y === item.y) {
    for (const neighbour of getAllCollisions(items, item)) neighbour.y = item.y + item.h;
  }
  const moved = moveElement(items, item, wanted.x, wanted.y, true, false, "vertical", COLUMNS);
  const compact = verticalCompactor.compact(moved, COLUMNS);
  return layOut(compact.map(({ i, x, y, w, h }) => ({ id: Number(i), place: { x, y, w, h } })));
}

export type GestureAction = "move" | "resize";
export type CellOffset = { across: number; down: number };

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);
const isSame = (a: Place, b: Place): boolean => a.x === b.x && a.y === b.y && a.w === b.w && a.h === b.h;

/**
 * One panel being moved or resized. Every step starts from the layout as it was, so that the panels which it passes
 * go back to their places.
 */
export class Gesture {
  layout: Layout;
  #wanted: Place;
  #action: GestureAction | undefined;

  constructor(
    private start: Layout,
    private readonly id: number,
    readonly from: Place,
  ) {
    this.layout = start;
    this.#wanted = from;
  }

  get place(): Place {
    return this.layout.get(this.id) ?? this.from;
  }

  get changed(): boolean {
    return !isSame(this.place, this.from);
  }

  /** To this far from where it started. Gives whether that is another cell than before. */
  dragBy(action: GestureAction, cells: CellOffset): boolean {
    return this.#tryPlace(this.#shifted(this.from, action, cells));
  }

  /** On in one direction until it comes to rest somewhere else: a panel cannot hang in the air. */
  step(action: GestureAction, cells: CellOffset): void {
    const before = this.place;
    // Resizing a panel that has been moved goes on from where it rests, and so does moving a resized one.
    if (action !== this.#action) [this.#action, this.start, this.#wanted] = [action, this.layout, before];
    let moving = true;
    while (moving && isSame(this.place, before)) moving = this.#tryPlace(this.#shifted(this.#wanted, action, cells));
  }

  describe(): string {
    const { x, y, w, h } = this.place;
    return `Column ${x + 1}, row ${y + 1}, ${w} wide and ${h} high.`;
  }

  #shifted({ x, y, w, h }: Place, action: GestureAction, { across, down }: CellOffset): Place {
    return action === "move"
      ? { w, h, x: clamp(x + across, 0, COLUMNS - w), y: clamp(y + down, 0, bottomOf(this.start.values())) }
      : { x, y, w: clamp(w + across, MIN_SIZE.w, COLUMNS - x), h: clamp(h + down, MIN_SIZE.h, MAX_HEIGHT) };
  }

  #tryPlace(place: Place): boolean {
    if (isSame(place, this.#wanted)) return false;
    this.#wanted = place;
    this.layout = rearrange(this.start, this.id, place);
    return true;
  }
}
