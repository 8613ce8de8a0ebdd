import clsx from "clsx";
import { Check, type LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import type { ReactNode } from "react";

export type MenuEntry = {
  label: string;
  icon: LucideIcon;
  danger?: boolean;
  /** If this is defined, the entry is a radio item, and `true` shows a tick. */
  checked?: boolean;
  onSelect(): void;
};

type MenuListProps = { label: string; opener: HTMLElement; entries: MenuEntry[]; onClose(): void };

export function MenuList({ label, opener, entries, onClose }: MenuListProps): ReactNode {
  /**
   * Focuses the menu's button, and then runs the chosen entry, if there is one. In that order, a dialog that the entry
   * opens gives the focus back to the button when it closes.
   */
  function leave(entry?: MenuEntry): void {
    opener.focus();
    entry?.onSelect();
  }

  return (
    <DropdownMenu.Root open modal={false} onOpenChange={onClose}>
      {/* A dummy trigger for Radix to position the list by. The real button renders before this code loads. */}
      <DropdownMenu.Trigger asChild>
        <span aria-hidden="true" className="pointer-events-none absolute inset-0" />
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content
          align="end"
          sideOffset={4}
          collisionPadding={8}
          aria-label={label}
          aria-labelledby={undefined}
          onEscapeKeyDown={() => leave()}
          onInteractOutside={(event) => opener.contains(event.target as Node) && event.preventDefault()}
          className="pointer-events-auto z-50 min-w-44 animate-appear rounded-lg border bg-raised p-1 shadow-float outline-none"
        >
          {entries.map((entry) => (
            <DropdownMenu.Item
              key={entry.label}
              {...(entry.checked !== undefined && { role: "menuitemradio", "aria-checked": entry.checked })}
              onSelect={() => leave(entry)}
              className={clsx(
                "flex h-8 cursor-pointer items-center gap-2.5 rounded-md px-2 outline-none data-highlighted:bg-wash pointer-coarse:h-10",
                entry.danger && "text-bad",
              )}
            >
              <entry.icon className={clsx(!entry.danger && "text-muted")} />
              {entry.label}
              {entry.checked && <Check className="ml-auto text-accent" />}
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
