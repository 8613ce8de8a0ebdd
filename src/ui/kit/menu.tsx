import clsx from "clsx";
import { Check, Ellipsis, type LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import { type ReactNode, useRef } from "react";
import { IconButton } from "./button";

export type MenuEntry = {
  label: string;
  icon: LucideIcon;
  danger?: boolean;
  /** Makes it one of several choices. */
  checked?: boolean;
  onSelect(): void;
};

type MenuProps = { label: string; icon?: LucideIcon; entries: (MenuEntry | false)[] };

export function Menu({ label, icon = Ellipsis, entries }: MenuProps): ReactNode {
  const chosen = useRef<MenuEntry>(undefined);

  // An entry acts once the menu has handed the focus back, so that a dialog it opens knows where to return it.
  function act(): void {
    chosen.current?.onSelect();
    chosen.current = undefined;
  }

  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>
        <IconButton icon={icon} label={label} />
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content
          align="end"
          sideOffset={4}
          collisionPadding={8}
          onCloseAutoFocus={act}
          className="z-50 min-w-44 animate-appear rounded-lg border bg-raised p-1 shadow-float outline-none"
        >
          {entries
            .filter((entry) => entry !== false)
            .map((entry) => (
              <DropdownMenu.Item
                key={entry.label}
                {...(entry.checked !== undefined && { role: "menuitemradio", "aria-checked": entry.checked })}
                onSelect={() => {
                  chosen.current = entry;
                }}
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
