import { X } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "../kit/button";
import { onDemand } from "../kit/on-demand";
import type { ListedSource } from "../routing/sources";
import { SourcesHeading } from "../routing/sources-heading";

const SourceList = onDemand<{ sources: ListedSource[]; onClose(): void }>(
  async () => (await import("../routing/source-list")).SourceList,
);

export function ProviderDrawer({ sources, onClose }: { sources: ListedSource[]; onClose(): void }): ReactNode {
  return (
    <aside aria-label="Provider drawer" className="card flex shrink-0 animate-appear flex-col max-md:h-[45%] md:w-72">
      <SourcesHeading>
        <IconButton icon={X} label="Close the drawer" onClick={onClose} />
      </SourcesHeading>
      <SourceList sources={sources} onClose={onClose} />
      <p className="mt-auto border-t px-4 py-2.5 text-muted text-xs max-md:hidden">
        Drag one onto a panel, or just press it.
      </p>
    </aside>
  );
}
