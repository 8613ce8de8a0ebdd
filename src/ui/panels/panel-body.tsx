import { type ComponentType, lazy, memo, type ReactNode, Suspense } from "react";
import { Skeleton } from "../kit/states";
import type { PanelBodyProps } from "./body-props";
import { ListPanel } from "./list/list-panel";
import { PanelBoundary } from "./panel-boundary";

/** By plugin. The list is on most dashboards; the code of the others is fetched when one is first shown. */
const BUILT_IN = new Map<string, ComponentType<PanelBodyProps>>([
  ["list", ListPanel],
  ["cards", lazy(async () => ({ default: (await import("./cards/cards-panel")).CardsPanel }))],
  ["ticker", lazy(async () => ({ default: (await import("./ticker/ticker-panel")).TickerPanel }))],
  ["chart", lazy(async () => ({ default: (await import("./chart/chart-panel")).ChartPanel }))],
  ["status-board", lazy(async () => ({ default: (await import("./status-board/status-board")).StatusBoard }))],
]);

const ThirdParty = lazy(async () => ({ default: (await import("./frame/frame-panel")).FramePanel }));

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
