/**
 * Bluesky's ids have no order, and its API no "since". So a place is all the ids of a page: any may be deleted, and
 * the rest still mark it. `floor`, the time of the page's last entry, ends the paging even if all are gone.
 */
export type Place = { ids: string[]; floor: number };

export type Entry = { id: string; time: number };

export function placeOf(page: Entry[]): Place | undefined {
  const last = page.at(-1);
  return last && { ids: page.map(({ id }) => id), floor: last.time };
}

export function isBehind({ id, time }: Entry, place?: Place): boolean {
  return place !== undefined && (place.ids.includes(id) || time < place.floor);
}

/** Only the last entry tells: an old post may stand at the top, above new ones. */
export function reaches(page: Entry[], place?: Place): boolean {
  const last = page.at(-1);
  return last !== undefined && isBehind(last, place);
}
