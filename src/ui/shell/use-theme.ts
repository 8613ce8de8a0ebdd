import { Monitor, Moon, Sun } from "lucide-react";
import { useEffect } from "react";
import { useLocalPreference } from "../kit/use-preference";

export type Theme = "system" | "light" | "dark";

export const THEMES = [
  { value: "system", label: "System theme", icon: Monitor },
  { value: "light", label: "Light", icon: Sun },
  { value: "dark", label: "Dark", icon: Moon },
] as const;

/** `public/theme.js` applies the same preference before the first paint. */
export function useTheme(): [Theme, (theme: Theme) => void] {
  const [theme, setTheme] = useLocalPreference<Theme>("theme");
  useEffect(() => {
    if (theme) document.documentElement.dataset.theme = theme;
  }, [theme]);
  return [theme ?? "system", setTheme];
}
