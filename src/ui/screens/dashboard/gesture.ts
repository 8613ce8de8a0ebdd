import { getAllCollisions, moveElement, verticalCompactor } from "react-grid-layout/core";
import type { Place } from "@/server/api/types";
import { bottomOf, COLUMNS, type GridLayout, layOut, ROWS_IN_VIEW } from "./layout";

const MIN_SIZE = { w: 2, h: 3 };
const MAX_HEIGHT = 4 * ROWS_IN_VIEW;

/**
 * If `wanted` is on top of a panel of the same size as panel `id`, returns the layout with the two swapped. It must be
 * in the same columns as that panel, and at most half its height above or below it.
 */
function swapped(layout: GridLayout, id: number, wanted: Place): GridLayout | undefined {
  const from = layout.get(id);
  const isCovered = ({ x, y, w, h }: Place): boolean =>
    w === wanted.w && h === wanted.h && x === wanted.x && Math.abs(y - wanted.y) <= h / 2;
  const [otherId, to] = [...layout].find(([, place]) => isCovered(place)) ?? [];
  if (!from || !to || !otherId || from.w !== to.w || from.h !== to.h) return undefined;
  return new Map(layout).set(id, to).set(otherId, from);
}

/** Returns the layout with one panel as close to `wanted` as possible, and the other panels moved out of its way. */
function rearrange(layout: GridLayout, id: number, wanted: Place): GridLayout {
  const swap = swapped(layout, id, wanted);
  if (swap) return swap;
  const items = [...layout].map(([key, place]) => ({ ...place, i: String(key) }));
  const item = items.find(({ i }) => i === String(id));
  if (!item) return layout;
  Object.assign(item, { w: wanted.w, h: wanted.h });
  // On a resize, push the overlapped neighbours down first. Of two panels that overlap, `verticalCompactor` keeps the
  // higher one in place, so it could otherwise move the growing panel below its neighbour.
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
 * The state of one panel being moved or resized. Each new position is computed from the starting layout, so that panels
 * which were pushed aside along the way return to their places.
 */
export class Gesture {
  layout: GridLayout;
  #wanted: Place;
  #action: GestureAction | undefined;

  constructor(
    private start: GridLayout,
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

  /** Moves or resizes by an offset from the start of the gesture. Returns whether the target place changed. */
  dragBy(action: GestureAction, cells: CellOffset): boolean {
    return this.#tryPlace(this.#shifted(this.from, action, cells));
  }

  /**
   * Moves or resizes in one direction until the panel's place really changes. One cell may not be enough, because the
   * layout pulls every panel up to close gaps.
   */
  step(action: GestureAction, cells: CellOffset): void {
    const before = this.place;
    // When the user switches between moving and resizing, the gesture restarts from the current layout.
    if (action !== this.#action) {
      this.#action = action;
      this.start = this.layout;
      this.#wanted = before;
    }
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
