import { type DOMAttributes, type SyntheticEvent, useState } from "react";
import type { Mapping } from "@/server/api/types";
import { carries } from "../routing/sources";
import { useCarry } from "../routing/use-carry";
import type { Routes } from "../routing/use-routes";

type Spotlight = { lit: Set<Mapping>; handlers: DOMAttributes<HTMLElement> };

/** The mappings of whichever source or display is carried, pointed at or focused. */
export function useSpotlight({ sources, mappings }: Routes): Spotlight {
  const { carried } = useCarry();
  const [sourceKey, setSourceKey] = useState<string>();
  const [displayId, setDisplayId] = useState<number>();

  function aimAt(element?: HTMLElement | null): void {
    setSourceKey(element?.dataset.source);
    setDisplayId(Number(element?.dataset.display) || undefined);
  }
  const follow = ({ target }: SyntheticEvent): void =>
    aimAt((target as Element).closest<HTMLElement>("[data-source], [data-display]"));
  const clear = (): void => aimAt();

  const source = carried?.source ?? sources.find(({ key }) => key === sourceKey);
  const lit = new Set(
    mappings.filter((mapping) => (source ? carries(mapping, source) : mapping.displayId === displayId)),
  );
  return { lit, handlers: { onPointerOver: follow, onFocus: follow, onPointerLeave: clear, onBlur: clear } };
}
