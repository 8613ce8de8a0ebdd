import { type DOMAttributes, type SyntheticEvent, useState } from "react";
import type { Mapping } from "@/server/api/types";
import { coversSource } from "../routing/sources";
import { useDrag } from "../routing/use-carry";
import type { MappingGraph } from "../routing/use-routes";

type MappingHighlight = { highlighted: Set<Mapping>; handlers: DOMAttributes<HTMLElement> };

/** The mappings of whichever source or display is carried, pointed at or focused. */
export function useHighlight({ sources, mappings }: MappingGraph): MappingHighlight {
  const { held } = useDrag();
  const [sourceKey, setSourceKey] = useState<string>();
  const [displayId, setDisplayId] = useState<number>();

  function pointAt(element?: HTMLElement | null): void {
    setSourceKey(element?.dataset.source);
    setDisplayId(Number(element?.dataset.display) || undefined);
  }
  const follow = ({ target }: SyntheticEvent): void =>
    pointAt((target as Element).closest<HTMLElement>("[data-source], [data-display]"));
  const clear = (): void => pointAt();

  const source = held?.source ?? sources.find(({ key }) => key === sourceKey);
  const highlighted = new Set(
    mappings.filter((mapping) => (source ? coversSource(mapping, source) : mapping.displayId === displayId)),
  );
  return { highlighted, handlers: { onPointerOver: follow, onFocus: follow, onPointerLeave: clear, onBlur: clear } };
}
