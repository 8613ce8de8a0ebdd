import { Command } from "cmdk";
import {
  CheckCheck,
  CircleDot,
  CornerDownLeft,
  Database,
  Keyboard,
  LayoutDashboard,
  Plus,
  Search,
  Star,
  Trash2,
} from "lucide-react";
import { useRouter } from "next/navigation";
import { Dialog } from "radix-ui";
import { type ReactNode, useState } from "react";
import { useDashboards, useProviders } from "../api/lists";
import { markAllRead } from "../items/marks";
import { THEMES, useTheme } from "../kit/local-preferences";
import { dashboardUrl } from "../kit/url-state";
import { ProviderIcon } from "../providers/provider-icon";
import { SCREENS } from "./navigation";

const MAX_COMMANDS_PER_GROUP = 30;

const searchUrl = (query: string): string => `/search?${new URLSearchParams({ q: query })}`;

export type Overlay = "keys" | "provider" | "display";

type PaletteCommand = { id?: number; label: string; icon: ReactNode; run(): void };
type Group = { heading: string; commands: PaletteCommand[] };

const normalise = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * Returns the commands that match, in groups, followed by a command that searches the items for the typed text. A
 * command matches if each typed word is in its label or is the start of its group's heading.
 */
function useCommands(typed: string, open: (overlay: Overlay) => void): Group[] {
  const router = useRouter();
  const [, setTheme] = useTheme();
  const dashboards = useDashboards().data ?? [];
  const providers = useProviders().data ?? [];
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

export function Palette({ onOpen, onClose }: { onOpen(overlay: Overlay): void; onClose(): void }): ReactNode {
  const [opener] = useState(() => document.activeElement);
  const [typed, setTyped] = useState("");
  const groups = useCommands(typed, onOpen);

  function run(command: PaletteCommand): void {
    onClose();
    command.run();
  }

  /** Moves the focus back to where it was, unless a dialog or a screen that the command opened has taken it. */
  function returnFocus(): void {
    if (document.activeElement === document.body && opener instanceof HTMLElement)
      opener.focus({ preventScroll: true });
  }

  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-40 animate-appear bg-scrim" />
        <Dialog.Content
          aria-describedby={undefined}
          onCloseAutoFocus={returnFocus}
          onKeyDown={(event) => {
            if (event.key !== "k" || !(event.ctrlKey || event.metaKey)) return;
            event.preventDefault();
            onClose();
          }}
          className="fixed inset-x-3 top-3 z-40 mx-auto max-w-xl animate-appear overflow-hidden rounded-xl border bg-raised shadow-float outline-none sm:top-[14dvh]"
        >
          <Dialog.Title className="sr-only">Command palette</Dialog.Title>
          <Command loop label="Command" shouldFilter={false} vimBindings={false}>
            <div className="flex h-12 items-center gap-2.5 border-b px-4">
              <Search className="text-muted" />
              <Command.Input
                value={typed}
                onValueChange={setTyped}
                placeholder="Type a command or a search…"
                className="h-full min-w-0 flex-1 text-lg outline-none placeholder:text-faint"
              />
            </div>
            <Command.List label="Commands" className="max-h-[min(26rem,55dvh)] scroll-py-8 overflow-y-auto p-1.5">
              {groups.map(({ heading, commands }) => (
                <Command.Group
                  key={heading}
                  value={heading}
                  heading={<div className="eyebrow px-2.5 pt-2 pb-1">{heading}</div>}
                >
                  {commands.map((command) => (
                    <Command.Item
                      key={command.id ?? command.label}
                      value={`${heading} ${command.id ?? command.label}`}
                      onSelect={() => run(command)}
                      className="group flex h-9 cursor-pointer items-center gap-2.5 rounded-lg px-2.5 text-muted aria-selected:bg-accent/10 aria-selected:text-accent pointer-coarse:h-11"
                    >
                      {command.icon}
                      <span className="mr-auto truncate text-base text-ink">{command.label}</span>
                      <CornerDownLeft className="invisible size-3.5 group-aria-selected:visible" />
                    </Command.Item>
                  ))}
                </Command.Group>
              ))}
            </Command.List>
          </Command>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
