// Preferences that belong to this browser, such as the theme. The server's preferences are in `api/lists.ts`.
import { Monitor, Moon, Sun } from "lucide-react";
import { useEffect, useSyncExternalStore } from "react";
import { useMedia } from "./measure";

export const THEMES = [
  { value: "system", label: "System theme", icon: Monitor },
  { value: "light", label: "Light", icon: Sun },
  { value: "dark", label: "Dark", icon: Moon },
] as const;

const listeners = new Set<() => void>();
/** Holds the values that could not be saved because the browser blocks localStorage. */
const unsaved = new Map<string, string>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  window.addEventListener("storage", listener);
  return () => {
    listeners.delete(listener);
    window.removeEventListener("storage", listener);
  };
}

function read<Value>(key: string): Value | null {
  try {
    return JSON.parse(unsaved.get(key) ?? localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** Like `useState`, for a value that is kept in localStorage and shared between tabs. It is null until first set. */
export function useLocalPreference<Value extends string | boolean>(
  name: string,
): [Value | null, (value: Value) => void] {
  const key = `infoagg.${name}`;

  function write(value: Value): void {
    try {
      localStorage.setItem(key, JSON.stringify(value));
    } catch {
      unsaved.set(key, JSON.stringify(value));
    }
    for (const listener of listeners) listener();
  }

  return [
    useSyncExternalStore(
      subscribe,
      () => read<Value>(key),
      () => null,
    ),
    write,
  ];
}

type Theme = "system" | "light" | "dark";

/** Returns the chosen theme and its setter. `public/theme.js` applies the same preference before the first paint. */
export function useTheme(): [Theme, (theme: Theme) => void] {
  const [theme, setTheme] = useLocalPreference<Theme>("theme");
  useEffect(() => {
    if (theme) document.documentElement.dataset.theme = theme;
  }, [theme]);
  return [theme ?? "system", setTheme];
}

/** Returns the colour scheme in effect, with the "system" theme resolved to light or dark. */
export function useColourScheme(): "light" | "dark" {
  const [theme] = useTheme();
  const dark = useMedia("(prefers-color-scheme: dark)");
  if (theme !== "system") return theme;
  return dark ? "dark" : "light";
}
