import { CloudAlert } from "lucide-react";
import { Component, type ComponentType, lazy, memo, type ReactNode, Suspense } from "react";
import { Button } from "../kit/button";
import { EmptyState, Skeleton } from "../kit/states";
import { ListPanel } from "./list-panel";
import type { PanelBodyProps } from "./panel-items";

/**
 * The body of each built-in panel, by plugin id. Most dashboards have a list, so it is always loaded. The code of the
 * others is fetched when one is first shown.
 */
const BUILT_IN = new Map<string, ComponentType<PanelBodyProps>>([
  ["list", ListPanel],
  ["cards", lazy(async () => ({ default: (await import("./cards-panel")).CardsPanel }))],
  ["ticker", lazy(async () => ({ default: (await import("./ticker-panel")).TickerPanel }))],
  ["chart", lazy(async () => ({ default: (await import("./chart-panel")).ChartPanel }))],
  ["status-board", lazy(async () => ({ default: (await import("./status-board")).StatusBoard }))],
]);

type State = { failed: boolean };

/** An error boundary, so that a panel that fails to load or to render does not break the rest of the dashboard. */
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

/**
 * Renders the body that belongs to the display's plugin. It is memoised because new unread counts render every panel's
 * heading again, and rendering all the bodies with them would be one long task.
 */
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
