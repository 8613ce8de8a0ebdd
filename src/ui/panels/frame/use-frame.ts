import { type RefObject, useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from "react";
import type { Item, JsonObject, Provider } from "@/server/api/types";
import { type ChangeSender, createChangeSender } from "./feeder";
import { FrameConnection, type FrameFailure } from "./frame-link";
import { useColourScheme } from "./use-colour-scheme";

export type FrameInput = {
  displayId: number;
  code: string;
  config: JsonObject;
  items: Item[];
  providers: Provider[];
  onFailure(failure: FrameFailure): void;
};

/** Runs a panel's module in the iframe that is given the ref, and keeps it told. */
export function useFrame(input: FrameInput): RefObject<HTMLIFrameElement | null> {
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
