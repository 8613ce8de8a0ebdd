import { useState } from "react";
import { useAddressId } from "../../kit/address";

export const dashboardAddress = (id: number): string => `/?dashboard=${id}`;

/** It asks the server for no page. */
export function openDashboard(id: number): void {
  history.pushState(null, "", dashboardAddress(id));
}

/** The dashboard that the address names. A toast's link to an item names none, and leaves the same one open. */
export function useChosenId(): number | undefined {
  const named = useAddressId("dashboard");
  const reading = useAddressId("item") !== undefined;
  const [last, setLast] = useState(named);
  const chosen = named ?? (reading ? last : undefined);
  if (chosen !== last) setLast(chosen);
  return chosen;
}
