import { Asterisk, Folder } from "lucide-react";
import type { ReactNode } from "react";
import { PluginIcon } from "../plugins/plugin-icon";
import type { Source } from "./sources";

export function SourceIcon({ source, className = "text-muted" }: { source: Source; className?: string }): ReactNode {
  if (source.kind === "provider") return <PluginIcon id={source.provider.plugin} className={className} />;
  return source.kind === "folder" ? <Folder className={className} /> : <Asterisk className={className} />;
}
