import { CloudAlert } from "lucide-react";
import { Component, type ComponentType, lazy, memo, type ReactNode, Suspense } from "react";
import { Button } from "../kit/button";
import { EmptyState, Skeleton } from "../kit/states";
import { ListPanel } from "./list-panel";
import type { PanelBodyProps } from "./panel-items";

/** By plugin. The list is on most dashboards; the code of the others is fetched when one is first shown. */
const BUILT_IN = new Map<string, ComponentType<PanelBodyProps>>([
  ["list", ListPanel],
  ["cards", lazy(async () => ({ default: (await import("./cards-panel")).CardsPanel }))],
  ["ticker", lazy(async () => ({ default: (await import("./ticker-panel")).TickerPanel }))],
  ["chart", lazy(async () => ({ default: (await import("./chart-panel")).ChartPanel }))],
  ["status-board", lazy(async () => ({ default: (await import("./status-board")).StatusBoard }))],
]);

type State = { failed: boolean };

/** A panel whose code does not arrive, or fails to draw, leaves the rest of the dashboard standing. */
class PanelBoundary extends Component<{ children: ReactNode }, State> {
  override state = { failed: false };

  static getDerivedStateFromError(): State {
    return { failed: true };
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    const reload = <Button onClick={() => location.reload()}>Reload the page</Button>;
    return (
      <EmptyState icon={CloudAlert} title="This panel could not be shown" action={reload}>
        Check that the server is running.
      </EmptyState>
    );
  }
}

const ThirdParty = lazy(async () => ({ default: (await import("./frame-panel")).FramePanel }));

/** New unread counts draw every heading again. If the bodies followed, all panels would be drawn in one long task. */
export const PanelBody = memo(function PanelBody(props: PanelBodyProps): ReactNode {
  const Body = BUILT_IN.get(props.display.plugin) ?? ThirdParty;
  return (
    <PanelBoundary>
      <Suspense fallback={<Skeleton />}>
        <Body {...props} />
      </Suspense>
    </PanelBoundary>
  );
});
