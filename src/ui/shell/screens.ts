import { Blocks, LayoutDashboard, RadioTower, Search, Settings, Waypoints } from "lucide-react";

export const SCREENS = [
  { href: "/", label: "Dashboard", icon: LayoutDashboard },
  { href: "/search", label: "Search", icon: Search },
  { href: "/mappings", label: "Mappings", icon: Waypoints },
  { href: "/providers", label: "Providers", icon: RadioTower },
  { href: "/plugins", label: "Plugins", icon: Blocks },
  { href: "/settings", label: "Settings", icon: Settings },
] as const;
