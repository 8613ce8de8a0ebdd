import { SquarePen } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../kit/button";
import { onDemand } from "../kit/on-demand";
import type { MappingGraph } from "../routing/use-routes";
import { useEntry } from "./use-entry";

const EntryDialog = onDemand(async () => (await import("./entry-dialog")).EntryDialog);

export function QuickEntry({ graph }: { graph: MappingGraph }): ReactNode {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  const entry = useEntry(graph, close);
  return (
    <>
      <Button compact icon={SquarePen} onClick={() => setOpen(true)}>
        New entry
      </Button>
      {open && <EntryDialog entry={entry} onClose={close} />}
    </>
  );
}
