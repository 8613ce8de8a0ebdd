import { Asterisk, Folder } from "lucide-react";
import type { ReactNode } from "react";
import { ProviderIcon } from "../providers/provider-icon";
import type { ListedSource } from "./sources";

export function SourceIcon({
  source,
  className = "text-muted",
}: {
  source: ListedSource;
  className?: string;
}): ReactNode {
  if (source.kind === "provider") return <ProviderIcon provider={source.provider} className={className} />;
  return source.kind === "folder" ? <Folder className={className} /> : <Asterisk className={className} />;
}
