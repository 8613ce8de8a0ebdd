import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { covers } from "@/common/coverage";
import type { Provider, Run } from "@/server/api/types";
import { useProviders } from "../../api/lists";
import { closeInUrl, useIdInUrl } from "../../kit/address";
import { CopyBox } from "../../kit/copy-box";
import { count } from "../../kit/count";
import { Dialog } from "../../kit/dialog";
import { ExternalLink, hostOf } from "../../kit/external-link";
import { Facts } from "../../kit/facts";
import { Notice } from "../../kit/notice";
import { ProgressBar } from "../../kit/progress-bar";
import { EmptyState, Loaded } from "../../kit/states";
import { useManifest } from "../../plugins/use-manifest";
import { useMappingGraph } from "../../routing/use-routes";
import { describeSchedule } from "../../schedule/interval";
import { RelativeTime } from "../../time/relative-time";
import { describeProgress, HEALTH_LABELS, runInProgress } from "../health";
import { HealthDot } from "../health-dot";
import { partsOf } from "../parts";
import { ProviderControls } from "../provider-controls";
import { PartList } from "./parts";
import { RunHistory } from "./run-history";

/** Opens the provider that the address names as `?provider=ID`. */
export function ProviderSheet(): ReactNode {
  const id = useIdInUrl("provider");
  const providers = useProviders();
  if (!id) return null;
  const provider = providers.data?.find((candidate) => candidate.id === id);
  return (
    <Dialog
      shape="sheet"
      title={provider?.name ?? "Provider"}
      actions={provider && <ProviderControls showLabel provider={provider} />}
      onClose={() => closeInUrl("provider")}
    >
      <Loaded queries={[providers]}>
        {provider ? (
          <Details provider={provider} />
        ) : (
          <EmptyState icon={SearchX} title="This provider has been deleted" />
        )}
      </Loaded>
    </Dialog>
  );
}

function Details({ provider }: { provider: Provider }): ReactNode {
  const run = runInProgress(provider);
  return (
    <div className="space-y-6 overflow-y-auto p-5">
      {provider.lastError && <Notice tone="bad">{provider.lastError}</Notice>}
      <ProviderFacts provider={provider} />
      {run && (provider.health === "fetching" || run.percent !== null || run.message) && <LiveProgress run={run} />}
      <PartList parts={partsOf(provider.run)} />
      {provider.receiveUrl && (
        <section className="space-y-2">
          <h3 className="eyebrow">Receive address</h3>
          <CopyBox label="the receive address" text={provider.receiveUrl} />
          <p className="text-muted text-xs">Whoever knows this address can send items to this provider.</p>
        </section>
      )}
      <RunHistory provider={provider} />
    </div>
  );
}

function ProviderFacts({ provider }: { provider: Provider }): ReactNode {
  const manifest = useManifest("provider", provider.plugin);
  const { displays, mappings } = useMappingGraph();
  const mapped = displays.filter(({ id }) =>
    mappings.some((mapping) => mapping.displayId === id && covers(mapping, provider)),
  );
  return (
    <Facts
      facts={{
        Health: (
          <span className="flex items-baseline gap-2">
            <HealthDot health={provider.health} className="self-center" />
            {HEALTH_LABELS[provider.health]}
            {provider.failures > 0 && (
              <span className="text-muted">{count(provider.failures, "failed run")} in a row</span>
            )}
          </span>
        ),
        Plugin: manifest ? `${manifest.name} ${manifest.version}` : provider.plugin,
        Site: provider.siteUrl && (
          <ExternalLink href={provider.siteUrl} className="link">
            {hostOf(provider.siteUrl)}
          </ExternalLink>
        ),
        Schedule:
          manifest?.mode !== "manual" &&
          [describeSchedule(provider.schedule), provider.timezone].filter(Boolean).join(" · "),
        "Next run": provider.nextRunAt && <RelativeTime future iso={provider.nextRunAt} />,
        "Last success": provider.lastSuccessAt && <RelativeTime iso={provider.lastSuccessAt} />,
        "Mapped to": mapped.map(({ name }) => name).join(", ") || "No display",
      }}
    />
  );
}

function LiveProgress({ run }: { run: Run }): ReactNode {
  return (
    <section className="space-y-2">
      <h3 className="eyebrow">Running now</h3>
      <ProgressBar label="Progress of the run" percent={run.percent} className="h-1.5" />
      <p className="wrap-anywhere text-muted tabular-nums">{describeProgress(run)}</p>
    </section>
  );
}
