import type { Place } from "@/server/api/types";
import { bottomOf, COLUMNS, type Layout, ROWS_IN_VIEW } from "./layout";
import { rearrange } from "./rearrange";

const MIN_SIZE = { w: 2, h: 3 };
const MAX_HEIGHT = 4 * ROWS_IN_VIEW;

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
