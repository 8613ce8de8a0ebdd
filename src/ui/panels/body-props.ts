import type { ReactNode } from "react";
import type { Display, Provider } from "@/server/api/types";

/** What each kind of panel is given. */
export type BodyProps = {
  display: Display;
  /** Those that are mapped to it. */
  providers: Provider[];
  /** What to show while it has no items. */
  empty: ReactNode;
};
