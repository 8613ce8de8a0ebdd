import { Bell, LayoutList, type LucideIcon, PenLine, Puzzle, Rss, Terminal } from "lucide-react";
import type { ReactNode } from "react";

const ICONS = new Map<string, LucideIcon>([
  ["feed", Rss],
  ["manual", PenLine],
  ["system", Bell],
  ["list", LayoutList],
  ["console", Terminal],
]);

export function PluginIcon({ id, className }: { id: string; className?: string }): ReactNode {
  const Icon = ICONS.get(id) ?? Puzzle;
  return <Icon className={className} />;
}
