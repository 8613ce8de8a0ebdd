import { useSyncExternalStore } from "react";
import { useTheme } from "../../shell/use-theme";

const systemIsDark = (): MediaQueryList => matchMedia("(prefers-color-scheme: dark)");

function subscribe(listener: () => void): () => void {
  const query = systemIsDark();
  query.addEventListener("change", listener);
  return () => query.removeEventListener("change", listener);
}

/** The theme as it looks just now. */
export function useColourScheme(): "light" | "dark" {
  const [theme] = useTheme();
  const dark = useSyncExternalStore(subscribe, () => systemIsDark().matches);
  if (theme !== "system") return theme;
  return dark ? "dark" : "light";
}
