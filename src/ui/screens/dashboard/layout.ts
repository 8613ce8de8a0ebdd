import type { Place } from "@/server/api/types";

export const COLUMNS = 12;
/** The number of grid rows that fill the window, whatever the window's height. */
export const ROWS_IN_VIEW = 12;

/** Maps each panel's id to its place. The entries are in reading order. */
export type GridLayout = Map<number, Place>;
type Placeable = { id: number; place: Place | null };

const shareColumns = (a: Place, b: Place): boolean => a.x < b.x + b.w && b.x < a.x + a.w;
const overlap = (a: Place, b: Place): boolean => shareColumns(a, b) && a.y < b.y + b.h && b.y < a.y + a.h;
const readingOrder = ([, a]: [number, Place], [, b]: [number, Place]): number => a.y - b.y || a.x - b.x;

export const bottomOf = (places: Iterable<Place>): number => Math.max(0, ...[...places].map(({ y, h }) => y + h));

/**
 * Returns the size for panels that have no stored place, which is a third of the window's width and half of its height.
 * If the dashboard has at most four panels and none has a stored place, they are sized to fill the window instead.
 */
function defaultSize(panels: Placeable[]): Pick<Place, "w" | "h"> {
  const sharing = panels.some(({ place }) => place) ? Infinity : panels.length;
  if (sharing <= 3) return { w: COLUMNS / sharing, h: ROWS_IN_VIEW };
  return { w: COLUMNS / (sharing === 4 ? 2 : 3), h: ROWS_IN_VIEW / 2 };
}

function firstFree(taken: Place[], { w, h }: Pick<Place, "w" | "h">): Place {
  for (let y = 0; ; y++) {
    for (let x = 0; x + w <= COLUMNS; x++) {
      const place = { x, y, w, h };
      if (!taken.some((other) => overlap(other, place))) return place;
    }
  }
}

/**
 * Computes a dashboard's layout. Each panel with a stored place moves up until it touches another, which closes gaps
 * and separates overlapping panels. Each remaining panel takes the first free space.
 */
export function layOut(panels: Placeable[]): GridLayout {
  const layout: GridLayout = new Map();
  const placed = panels.flatMap(({ id, place }): [number, Place][] => (place ? [[id, place]] : []));
  for (const [id, place] of placed.sort(readingOrder)) {
    layout.set(id, { ...place, y: bottomOf([...layout.values()].filter((above) => shareColumns(above, place))) });
  }
  const size = defaultSize(panels);
  for (const { id, place } of panels) if (!place) layout.set(id, firstFree([...layout.values()], size));
  return new Map([...layout].sort(readingOrder));
}
