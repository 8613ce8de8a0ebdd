import { coveredBy } from "@/common/coverage";
import type { Display, UnreadCounts } from "@/server/api/types";
import type { MappingGraph } from "../routing/use-routes";

/**
 * The unread items of several panels. A provider that is shown whole counts once, on however many panels. What filters
 * let through from the others is added panel by panel, since only the server could tell whether two filters overlap.
 */
export function countUnread(panels: Display[], { providers, mappings }: MappingGraph, counts: UnreadCounts): number {
  const mappedTo = (targets: Display[], includeFiltered: boolean): number[] => {
    const own = mappings.filter(
      ({ displayId, filter }) => (includeFiltered || !filter) && targets.some(({ id }) => id === displayId),
    );
    return providers.filter(coveredBy(own)).map(({ id }) => id);
  };
  const sum = (ids: number[]): number => ids.reduce((total, id) => total + (counts.providers[id] ?? 0), 0);

  const unfiltered = new Set(mappedTo(panels, false));
  let unread = sum([...unfiltered]);
  for (const panel of panels) {
    const passedFilters = (counts.displays[panel.id] ?? 0) - sum(mappedTo([panel], false));
    const uncounted = sum(mappedTo([panel], true).filter((id) => !unfiltered.has(id)));
    unread += Math.max(0, Math.min(passedFilters, uncounted));
  }
  return Math.min(unread, sum(mappedTo(panels, true)));
}
