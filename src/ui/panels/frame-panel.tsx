import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { CirclePause, Play, RotateCw, TriangleAlert, Unplug } from "lucide-react";
import Link from "next/link";
import { type ReactNode, type RefObject, useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from "react";
import type { Display, Item, JsonObject, Provider } from "@/server/api/types";
import { api } from "../api/client";
import { failureCode, failureMessage } from "../api/failure";
import { listKey } from "../api/lists";
import { Button, buttonClass } from "../kit/button";
import { useColourScheme } from "../kit/local-preferences";
import { EmptyState, Loaded } from "../kit/states";
import {
  type ChangeSender,
  createChangeSender,
  FrameConnection,
  type FrameFailure,
  hasFreezeFlag,
  setFreezeFlag,
} from "./frame-connection";
import { type PanelBodyProps, usePanelItems } from "./panel-items";

const BLOCK_MESSAGES: Record<BlockReason, string> = {
  "safe-mode": "In safe mode, third-party panels start only when you ask.",
  froze: "It stopped responding the last time it ran. Start it again, or use its menu to remove it.",
};

type PanelModule = { code: string; config: JsonObject };

/**
 * Fetches a third-party panel's code and settings. The query key starts with the key of the plugin list, so the module
 * is refetched whenever the plugins are.
 */
function useModule({ id, config }: Display): UseQueryResult<PanelModule> {
  return useQuery({
    queryKey: [...listKey("plugins"), "panel-module", id, config],
    queryFn: (): Promise<PanelModule> => api.panels.module.query({ display: id }),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
  });
}

type BlockReason = "safe-mode" | "froze";

/** Returns the reason, if any, why a panel must not start automatically, and a function to start it anyway. */
function useStartBlock(displayId: number): { blockedBy: BlockReason | undefined; startAnyway(): void } {
  const [blockedBy, setBlockedBy] = useState<BlockReason | undefined>(() => {
    if (new URLSearchParams(location.search).has("safe")) return "safe-mode";
    return hasFreezeFlag(displayId) ? "froze" : undefined;
  });

  // Start the panel if its freeze flag is cleared. Another tab, where the panel works, may have set the flag only while
  // it waits for a reply from its frame.
  useEffect(() => {
    if (blockedBy !== "froze") return;
    function check(): void {
      if (!hasFreezeFlag(displayId)) setBlockedBy(undefined);
    }
    check();
    window.addEventListener("storage", check);
    return () => window.removeEventListener("storage", check);
  }, [blockedBy, displayId]);

  function startAnyway(): void {
    setFreezeFlag(displayId, false);
    setBlockedBy(undefined);
  }

  return { blockedBy, startAnyway };
}

type FailureState = { failure: FrameFailure | undefined; fail(failure: FrameFailure): void; reload(): void };

/** Holds a panel's failure. The failure is forgotten when the panel's code or settings change. */
function useFailure(module: PanelModule): FailureState {
  const [last, setLast] = useState<{ module: PanelModule; failure: FrameFailure }>();
  return {
    failure: last?.module === module ? last.failure : undefined,
    fail: (failure) => setLast({ module, failure }),
    reload: () => setLast(undefined),
  };
}

type FrameInput = {
  displayId: number;
  code: string;
  config: JsonObject;
  items: Item[];
  providers: Provider[];
  onFailure(failure: FrameFailure): void;
};

/** Runs a panel's module in an iframe, and sends it the changes to items and runs. Returns the ref for the iframe. */
function useFrame(input: FrameInput): RefObject<HTMLIFrameElement | null> {
  const { displayId, code, config, items, providers } = input;
  const ref = useRef<HTMLIFrameElement>(null);
  const sendChanges = useRef<ChangeSender>(undefined);
  const [connection, setConnection] = useState<FrameConnection>();
  const theme = useColourScheme();
  const onFailure = useEffectEvent(input.onFailure);

  // A layout effect runs before the browser can fire the frame's load event, so the connection cannot miss it.
  useLayoutEffect(() => {
    if (!ref.current) return;
    const opened = new FrameConnection(ref.current, displayId, (failure) => onFailure(failure));
    setConnection(opened);
    return () => opened.close();
  }, [displayId]);

  useEffect(() => {
    connection?.send({ type: "mount", code, config, theme });
    sendChanges.current = connection && createChangeSender(connection);
  }, [connection, code, config, theme]);

  useEffect(() => {
    const runs = providers.flatMap(({ run }) => run ?? []);
    sendChanges.current?.(items, runs);
  });

  return ref;
}

/**
 * The body of a third-party panel, which runs in a sandboxed iframe. The panel's heading and menu are outside the
 * iframe, so the panel can be removed whatever its code does.
 */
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
      <EmptyState icon={Unplug} title="The plugin for this panel cannot run" action={plugins}>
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
    // A JavaScript module cannot be unloaded, so the key gives new code a new iframe.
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
