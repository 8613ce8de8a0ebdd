import { useMedia } from "../../kit/use-media";
import { useTheme } from "../../shell/use-theme";

/** The theme as it looks just now. */
export function useColourScheme(): "light" | "dark" {
  const [theme] = useTheme();
  const dark = useMedia("(prefers-color-scheme: dark)");
  if (theme !== "system") return theme;
  return dark ? "dark" : "light";
}
