import { type ReactNode, useSyncExternalStore } from "react";

const never = () => (): void => {};

/** Leaves its children out of the server's page, where a control would take a click or a choice and lose it. */
export function Hydrated({ children }: { children: ReactNode }): ReactNode {
  const isHydrated = useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
  return isHydrated && children;
}
