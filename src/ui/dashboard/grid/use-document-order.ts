import { useState } from "react";
import type { Display } from "@/server/api/types";

/** The panels in the order that they first had, with later ones at the end, so that React never moves one's element. */
export function useDocumentOrder(panels: Display[]): Display[] {
  const [ids, setIds] = useState(() => panels.map(({ id }) => id));
  const added = panels.filter(({ id }) => !ids.includes(id));
  if (added.length > 0) setIds([...ids, ...added.map(({ id }) => id)]);
  return ids.flatMap((id) => panels.find((panel) => panel.id === id) ?? []);
}
