import { useState } from "react";
import { useIdInUrl } from "../../kit/address";

export const dashboardUrl = (id: number): string => `/?dashboard=${id}`;

/** It asks the server for no page. */
export function openDashboard(id: number): void {
  history.pushState(null, "", dashboardUrl(id));
}

/** The dashboard that the address names. A toast's link to an item names none, and leaves the same one open. */
export function useChosenDashboardId(): number | undefined {
  const named = useIdInUrl("dashboard");
  const reading = useIdInUrl("item") !== undefined;
  const [last, setLast] = useState(named);
  const chosen = named ?? (reading ? last : undefined);
  if (chosen !== last) setLast(chosen);
  return chosen;
}
