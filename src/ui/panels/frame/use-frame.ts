import { type RefObject, useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from "react";
import type { Item, JsonObject, Provider } from "@/server/api/types";
import { createFeeder, type Feeder } from "./feeder";
import { type Failure, FrameLink } from "./frame-link";
import { useColourScheme } from "./use-colour-scheme";

export type FrameInput = {
  displayId: number;
  code: string;
  config: JsonObject;
  items: Item[];
  providers: Provider[];
  onFailure(failure: Failure): void;
};

/** Runs a panel's module in the iframe that is given the ref, and keeps it told. */
export function useFrame(input: FrameInput): RefObject<HTMLIFrameElement | null> {
  const { displayId, code, config, items, providers } = input;
  const ref = useRef<HTMLIFrameElement>(null);
  const feeder = useRef<Feeder>(undefined);
  const [link, setLink] = useState<FrameLink>();
  const theme = useColourScheme();
  const onFailure = useEffectEvent(input.onFailure);

  // Before the browser has a turn, so that the frame's load cannot be missed.
  useLayoutEffect(() => {
    if (!ref.current) return;
    const opened = new FrameLink(ref.current, displayId, (failure) => onFailure(failure));
    setLink(opened);
    return () => opened.close();
  }, [displayId]);

  useEffect(() => {
    link?.send({ type: "mount", code, config, theme });
    feeder.current = link && createFeeder(link);
  }, [link, code, config, theme]);

  useEffect(() => {
    feeder.current?.(
      items,
      providers.flatMap(({ run }) => run ?? []),
    );
  });

  return ref;
}
