import { CirclePause, Play, RotateCw, TriangleAlert, Unplug } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Item } from "@/server/api/types";
import { failureCode, failureMessage } from "../../api/failure";
import { Button, buttonClass } from "../../kit/button";
import { EmptyState, Loaded } from "../../kit/states";
import type { PanelBodyProps } from "../body-props";
import { usePanelItems } from "../use-panel-items";
import { useFailure } from "./use-failure";
import { type FrameInput, useFrame } from "./use-frame";
import { type BlockReason, useStartBlock } from "./use-hold";
import { type PanelModule, useModule } from "./use-module";

const BLOCK_MESSAGES: Record<BlockReason, string> = {
  "safe-mode": "In safe mode, third-party panels wait for you.",
  froze: "It stopped responding the last time. Start it again, or remove it from its menu.",
};

/** A third-party panel. Its heading and menu are the app's own, so it can be removed whatever it does. */
export function FramePanel(props: PanelBodyProps): ReactNode {
  const { blockedBy, startAnyway } = useStartBlock(props.display.id);
  const module = useModule(props.display);
  const items = usePanelItems(props.display.id, false);

  if (failureCode(module.error)) {
    const plugins = (
      <Link href="/plugins" prefetch={false} className={buttonClass()}>
        Open Plugins
      </Link>
    );
    return (
      <EmptyState icon={Unplug} title="Its plugin cannot run" action={plugins}>
        {failureMessage(module.error)}
      </EmptyState>
    );
  }
  if (blockedBy) {
    const start = (
      <Button icon={Play} onClick={startAnyway}>
        Start panel
      </Button>
    );
    return (
      <EmptyState icon={CirclePause} title="This panel was not started" action={start}>
        {BLOCK_MESSAGES[blockedBy]}
      </EmptyState>
    );
  }
  return (
    <Loaded queries={[module, items]}>
      {module.data && items.data && <StartedPanel {...props} module={module.data} items={items.data} />}
    </Loaded>
  );
}

function StartedPanel({
  display,
  providers,
  module,
  items,
}: PanelBodyProps & { module: PanelModule; items: Item[] }): ReactNode {
  const { failure, fail, reload } = useFailure(module);
  if (!failure) {
    const input = { ...module, displayId: display.id, items, providers, onFailure: fail };
    // A module cannot be unloaded, so new code gets a new frame.
    return <Frame key={module.code} title={display.name} input={input} />;
  }
  const again = (
    <Button icon={RotateCw} onClick={reload}>
      Reload panel
    </Button>
  );
  const hung = failure.kind === "hung";
  return (
    <div role="alert" className="flex min-h-0 flex-1 overflow-y-auto">
      <EmptyState
        icon={TriangleAlert}
        title={hung ? "This panel stopped responding" : "This panel failed"}
        action={again}
      >
        {hung ? "It was stopped. Its code, or another third-party panel’s, may be stuck in a loop." : failure.message}
      </EmptyState>
    </div>
  );
}

function Frame({ title, input }: { title: string; input: FrameInput }): ReactNode {
  const ref = useFrame(input);
  return (
    <iframe ref={ref} title={title} sandbox="allow-scripts" src="/panel-frame.html" className="min-h-0 w-full flex-1" />
  );
}
