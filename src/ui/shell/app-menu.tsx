import { CircleUserRound, LogOut, Monitor, Moon, Sun } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { Menu } from "../kit/menu";
import { useTheme } from "./use-theme";

const THEMES = [
  { value: "system", label: "System theme", icon: Monitor },
  { value: "light", label: "Light", icon: Sun },
  { value: "dark", label: "Dark", icon: Moon },
] as const;

export function AppMenu(): ReactNode {
  const [theme, setTheme] = useTheme();
  const logout = useEdit({
    send: () => api.auth.logout.mutate(),
    changes: [],
    onDone: () => location.assign("/login"),
  });
  return (
    <Menu
      label="Theme and login"
      icon={CircleUserRound}
      entries={[
        ...THEMES.map(({ value, ...entry }) => ({
          ...entry,
          checked: value === theme,
          onSelect: () => setTheme(value),
        })),
        { label: "Log out", icon: LogOut, onSelect: () => logout.mutate() },
      ]}
    />
  );
}
