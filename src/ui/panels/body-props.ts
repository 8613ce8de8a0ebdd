import type { ReactNode, RefObject } from "react";
import type { Display, Provider } from "@/server/api/types";

/** What each kind of panel is given. */
export type PanelBodyProps = {
  display: Display;
  /** Those that are mapped to it. */
  providers: Provider[];
  /** What to show while it has no items. */
  empty: ReactNode;
  /** Where it notes the highest id that "mark all as read" may cover. */
  seenUpTo: RefObject<number | undefined>;
};
