import { Blocks, LayoutDashboard, RadioTower, Search, Settings, Waypoints } from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";

export const SCREENS = [
  { href: "/", label: "Dashboard", icon: LayoutDashboard },
  { href: "/search", label: "Search", icon: Search },
  { href: "/mappings", label: "Mappings", icon: Waypoints },
  { href: "/providers", label: "Providers", icon: RadioTower },
  { href: "/plugins", label: "Plugins", icon: Blocks },
  { href: "/settings", label: "Settings", icon: Settings },
] as const;

/** The links to the screens: tabs in the header, or a bar at the bottom on a phone. */
export function Navigation(): ReactNode {
  const pathname = usePathname();
  // The trash has no tab of its own. It is reached from Providers, so that tab is highlighted.
  const current = pathname === "/trash" ? "/providers" : pathname;
  return (
    <nav
      aria-label="Screens"
      className="flex gap-0.5 max-sm:fixed max-sm:inset-x-0 max-sm:bottom-0 max-sm:z-20 max-sm:border-t max-sm:bg-surface max-sm:pb-[env(safe-area-inset-bottom)]"
    >
      {SCREENS.map(({ href, label, icon: Icon }) => (
        <Link
          key={href}
          href={href}
          prefetch={false}
          aria-current={current === href ? "page" : undefined}
          className="flex items-center justify-center rounded-lg font-medium text-muted hover:text-ink max-sm:h-14 max-sm:flex-1 max-sm:flex-col max-sm:text-[0.6875rem] max-sm:aria-[current]:text-accent sm:h-8 sm:gap-2 sm:px-2.5 sm:aria-[current]:bg-wash sm:aria-[current]:text-ink"
        >
          <Icon className="max-sm:size-5 sm:max-md:hidden" />
          {label}
        </Link>
      ))}
    </nav>
  );
}
