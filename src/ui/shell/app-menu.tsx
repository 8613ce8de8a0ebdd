import { CircleUserRound, LogOut } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { Menu } from "../kit/menu";
import { THEMES, useTheme } from "./use-theme";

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
