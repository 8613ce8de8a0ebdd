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
  "safe-mode": "In safe mode, third-party panels wait for you.",
  froze: "It stopped responding the last time. Start it again, or remove it from its menu.",
};

type PanelModule = { code: string; config: JsonObject };

/** A third-party panel's code and settings. Its key lies under the plugins', so it is fetched again whenever they are. */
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

/** Why a panel may not start by itself, and a way to start it anyway. */
function useStartBlock(displayId: number): { blockedBy: BlockReason | undefined; startAnyway(): void } {
  const [blockedBy, setBlockedBy] = useState<BlockReason | undefined>(() => {
    if (new URLSearchParams(location.search).has("safe")) return "safe-mode";
    return hasFreezeFlag(displayId) ? "froze" : undefined;
  });

  // The mark may be that of another tab, where the panel is at work and about to answer.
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

/** A failure belongs to the code and settings that had it: a change to either is a fresh start. */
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

/** Runs a panel's module in the iframe that is given the ref, and keeps it told. */
function useFrame(input: FrameInput): RefObject<HTMLIFrameElement | null> {
  const { displayId, code, config, items, providers } = input;
  const ref = useRef<HTMLIFrameElement>(null);
  const sendChanges = useRef<ChangeSender>(undefined);
  const [connection, setConnection] = useState<FrameConnection>();
  const theme = useColourScheme();
  const onFailure = useEffectEvent(input.onFailure);

  // Before the browser has a turn, so that the frame's load cannot be missed.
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
    sendChanges.current?.(
      items,
      providers.flatMap(({ run }) => run ?? []),
    );
  });

  return ref;
}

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
