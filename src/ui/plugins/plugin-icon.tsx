import {
  Activity,
  AtSign,
  Bell,
  BellRing,
  Braces,
  ChartLine,
  Globe,
  Hash,
  LayoutGrid,
  LayoutList,
  type LucideIcon,
  Mail,
  Megaphone,
  MessageSquareDot,
  MessagesSquare,
  PenLine,
  Puzzle,
  Rss,
  Send,
  Terminal,
  TrendingUp,
  Webhook,
} from "lucide-react";
import type { ReactNode } from "react";

const ICONS = new Map<string, LucideIcon>([
  ["feed", Rss],
  ["web-page", Globe],
  ["json-api", Braces],
  ["incoming-webhook", Webhook],
  ["mail", Mail],
  ["stocks", TrendingUp],
  ["mastodon", AtSign],
  ["bluesky", AtSign],
  ["x", AtSign],
  ["manual", PenLine],
  ["system", Bell],
  ["list", LayoutList],
  ["cards", LayoutGrid],
  ["ticker", TrendingUp],
  ["chart", ChartLine],
  ["status-board", Activity],
  ["console", Terminal],
  ["push", BellRing],
  ["toasts", MessageSquareDot],
  ["webhook", Webhook],
  ["slack", Hash],
  ["discord", MessagesSquare],
  ["telegram", Send],
  ["ntfy", Megaphone],
  ["smtp", Mail],
  ["feed-out", Rss],
]);

export function PluginIcon({ id, className }: { id: string; className?: string }): ReactNode {
  const Icon = ICONS.get(id) ?? Puzzle;
  return <Icon className={className} />;
}
