import { MousePointer2 } from "lucide-react";
import type { ReactNode } from "react";
import type { Provider } from "@/server/api/types";
import { EmptyState } from "../../kit/states";
import { VirtualList } from "../../kit/virtual-list";
import { HEALTH_LABELS } from "../../providers/health";
import type { PanelBodyProps } from "../body-props";
import { StatusRow } from "./status-row";

const idOf = (provider: Provider): number => provider.id;

/** Rows go by name and not by state, so that none moves when a run starts or ends. */
export function StatusBoard({ display, providers }: PanelBodyProps): ReactNode {
  if (providers.length === 0) {
    return (
      <EmptyState icon={MousePointer2} title="Drag a provider here">
        See at a glance whether it is fetching, active or failing.
      </EmptyState>
    );
  }
  const tally = Object.entries(HEALTH_LABELS).flatMap(([health, label]) => {
    const amount = providers.filter((provider) => provider.health === health).length;
    return amount ? `${amount} ${label.toLowerCase()}` : [];
  });
  return (
    <>
      <VirtualList
        label={`Providers in ${display.name}`}
        rows={providers}
        keyOf={idOf}
        rowHeight={52}
        className="mask-b-from-[calc(100%-1.25rem)] scroll-pb-5 px-1.5 pb-3"
      >
        {(provider) => <StatusRow provider={provider} />}
      </VirtualList>
      <p className="shrink-0 truncate border-t px-4 py-2 text-muted text-xs tabular-nums">{tally.join(" · ")}</p>
    </>
  );
}
