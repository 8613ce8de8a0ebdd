import { CheckCheck, CircleDot, Database, Keyboard, LayoutDashboard, Plus, Search, Star, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useDashboards, useProviders } from "../api/lists";
import { dashboardUrl } from "../dashboard/tabs/address";
import { markAllRead } from "../marks/mark-all-read";
import { ProviderIcon } from "../providers/provider-icon";
import { searchUrl } from "../search/search-address";
import { SCREENS } from "../shell/screens";
import { THEMES, useTheme } from "../shell/use-theme";

export type Overlay = "keys" | "provider" | "display";

export type PaletteCommand = { id?: number; label: string; icon: ReactNode; run(): void };
type Group = { heading: string; commands: PaletteCommand[] };

const MAX_COMMANDS_PER_GROUP = 30;

const normalise = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** The commands whose name or heading holds every typed word, and last a search for those words. */
export function useCommands(typed: string, open: (overlay: Overlay) => void): Group[] {
  const router = useRouter();
  const [, setTheme] = useTheme();
  const [dashboards, providers] = [useDashboards().data ?? [], useProviders().data ?? []];
  const go = (url: string) => (): void => router.push(url);

  const groups: Record<string, PaletteCommand[]> = {
    "Go to": [
      ...SCREENS.map(({ href, label, icon: Icon }) => ({ label, icon: <Icon />, run: go(href) })),
      { label: "Unread items", icon: <CircleDot />, run: go(searchUrl("is:unread")) },
      { label: "Starred items", icon: <Star />, run: go(searchUrl("is:starred")) },
      { label: "Trash", icon: <Trash2 />, run: go("/trash") },
      { label: "SQL console", icon: <Database />, run: go("/search?view=sql") },
    ],
    Dashboards: (dashboards.length > 1 ? dashboards : []).map(({ id, name }) => ({
      id,
      label: name,
      icon: <LayoutDashboard />,
      run: go(dashboardUrl(id)),
    })),
    Actions: [
      { label: "Add a provider", icon: <Plus />, run: () => open("provider") },
      { label: "Add a panel or another display", icon: <Plus />, run: () => open("display") },
      { label: "Mark everything as read", icon: <CheckCheck />, run: () => markAllRead() },
      { label: "Keyboard shortcuts", icon: <Keyboard />, run: () => open("keys") },
    ],
    Theme: THEMES.map(({ value, label, icon: Icon }) => ({ label, icon: <Icon />, run: () => setTheme(value) })),
    Providers: providers.map((provider) => ({
      id: provider.id,
      label: provider.name,
      icon: <ProviderIcon provider={provider} />,
      run: go(`/providers?provider=${provider.id}`),
    })),
  };

  const words = normalise(typed).split(/\s+/);
  const found = Object.entries(groups).map(([heading, commands]) => ({
    heading,
    commands: commands
      .filter(({ label }) =>
        words.every((word) => normalise(label).includes(word) || normalise(heading).startsWith(word)),
      )
      .slice(0, MAX_COMMANDS_PER_GROUP),
  }));
  const query = typed.trim();
  const search = query ? [{ label: `Search for “${query}”`, icon: <Search />, run: go(searchUrl(query)) }] : [];
  return [...found, { heading: "Items", commands: search }].filter(({ commands }) => commands.length > 0);
}
