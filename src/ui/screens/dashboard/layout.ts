import type { Place } from "@/server/api/types";

export const COLUMNS = 12;
/** This many rows fill the window, whatever its height. */
export const ROWS_IN_VIEW = 12;

/** Each panel's place by its id, in reading order. */
export type Layout = Map<number, Place>;
type Placeable = { id: number; place: Place | null };

const shareColumns = (a: Place, b: Place): boolean => a.x < b.x + b.w && b.x < a.x + a.w;
const overlap = (a: Place, b: Place): boolean => shareColumns(a, b) && a.y < b.y + b.h && b.y < a.y + a.h;
const readingOrder = ([, a]: [number, Place], [, b]: [number, Place]): number => a.y - b.y || a.x - b.x;

export const bottomOf = (places: Iterable<Place>): number => Math.max(0, ...[...places].map(({ y, h }) => y + h));

/** A few panels that nobody has arranged share the window. */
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

/** Placed panels rise until they meet another, which closes gaps and parts overlaps. The rest flow into free space. */
export function layOut(panels: Placeable[]): Layout {
  const layout: Layout = new Map();
  const placed = panels.flatMap(({ id, place }): [number, Place][] => (place ? [[id, place]] : []));
  for (const [id, place] of placed.sort(readingOrder)) {
    layout.set(id, { ...place, y: bottomOf([...layout.values()].filter((above) => shareColumns(above, place))) });
  }
  const size = defaultSize(panels);
  for (const { id, place } of panels) if (!place) layout.set(id, firstFree([...layout.values()], size));
  return new Map([...layout].sort(readingOrder));
}
