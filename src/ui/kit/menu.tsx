import { Ellipsis, type LucideIcon } from "lucide-react";
import { type ReactNode, useState } from "react";
import { IconButton } from "./button";
import type { MenuEntry } from "./menu-list";
import { onDemand } from "./on-demand";

const MenuList = onDemand(async () => (await import("./menu-list")).MenuList);

type MenuProps = { label: string; icon?: LucideIcon; entries: (MenuEntry | false)[] };

/** A button that opens a menu. Entries that are `false` are left out, so callers can write `condition && entry`. */
export function Menu({ label, icon = Ellipsis, entries }: MenuProps): ReactNode {
  const [opener, setOpener] = useState<HTMLElement>();
  return (
    <span className="relative shrink-0">
      <IconButton
        icon={icon}
        label={label}
        aria-haspopup="menu"
        aria-expanded={!!opener}
        onClick={(event) => setOpener(opener ? undefined : event.currentTarget)}
      />
      {opener && (
        <MenuList
          label={label}
          opener={opener}
          entries={entries.filter((entry) => entry !== false)}
          onClose={() => setOpener(undefined)}
        />
      )}
    </span>
  );
}
