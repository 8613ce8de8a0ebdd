import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { covers } from "@/common/coverage";
import type { Part, Provider, Run } from "@/server/api/types";
import { useManifest, useProviders } from "../../api/lists";
import { CopyBox } from "../../kit/copy-box";
import { Dialog } from "../../kit/dialog";
import { ExternalLink, hostOf } from "../../kit/external-link";
import { Facts } from "../../kit/facts";
import { Badge, Notice, ProgressBar, type Tone } from "../../kit/indicators";
import { EmptyState, Loaded } from "../../kit/states";
import { count } from "../../kit/text";
import { RelativeTime } from "../../kit/time";
import { closeInUrl, useIdInUrl } from "../../kit/url-state";
import { useMappingGraph } from "../../mappings/graph";
import { describeProgress, HEALTH_LABELS, HealthDot, partsOf, runInProgress } from "../../providers/health";
import { describeSchedule } from "../../providers/schedule";
import { ProviderControls } from "./provider-controls";
import { RunHistory } from "./run-history";

const PART_TONES: Record<Part["state"], Tone> = { fetching: "accent", active: "good", invalid: "warn", failing: "bad" };

/** Shows the details of the provider in the URL's `?provider=ID`. */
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
          <h3 className="eyebrow">Receive URL</h3>
          <CopyBox label="the receive URL" text={provider.receiveUrl} />
          <p className="text-muted text-xs">Anyone who knows this URL can send items to this provider.</p>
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

/** Lists the separate things that one provider watches, such as stock symbols, each with its state. */
function PartList({ parts }: { parts: Part[] }): ReactNode {
  if (parts.length === 0) return null;
  return (
    <section className="space-y-2">
      <h3 className="eyebrow">Parts</h3>
      <ul className="divide-y rounded-lg border">
        {parts.map(({ name, state, message }) => (
          <li key={name} className="flex items-center gap-3 px-3 py-2">
            <span className="wrap-anywhere font-medium">{name}</span>
            <span className="wrap-anywhere min-w-0 flex-1 text-muted">{message}</span>
            <Badge tone={PART_TONES[state]}>{state}</Badge>
          </li>
        ))}
      </ul>
    </section>
  );
}
