import { getAllCollisions, moveElement, verticalCompactor } from "react-grid-layout/core";
import type { Place } from "@/server/api/types";
import { COLUMNS, type Layout, layOut } from "./layout";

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
export function rearrange(layout: Layout, id: number, wanted: Place): Layout {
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
