import { type ReactNode, useSyncExternalStore } from "react";

const subscribeToNothing = () => (): void => {};

/** Leaves its children out of the server's page, where a control would take a click or a choice and lose it. */
export function Hydrated({ children }: { children: ReactNode }): ReactNode {
  const isHydrated = useSyncExternalStore(
    subscribeToNothing,
    () => true,
    () => false,
  );
  return isHydrated && children;
}
