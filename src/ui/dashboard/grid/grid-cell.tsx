import clsx from "clsx";
import { GripVertical } from "lucide-react";
import type { CSSProperties, ReactNode } from "react";
import type { Display, Place } from "@/server/api/types";
import { IconButton } from "../../kit/button";
import { SHOWN_ON_HOVER } from "../../panels/panel";
import type { Arranging } from "./use-arranging";

type CellProps = { panel: Display; arranging: Arranging };

const area = ({ x, y, w, h }: Place): CSSProperties =>
  ({ "--area": `${y + 1} / ${x + 1} / span ${h} / span ${w}` }) as CSSProperties;

/** A panel's place in the grid. Only styles change when it moves: a frame that is moved in the document reloads. */
export function GridCell({ panel, arranging, children }: CellProps & { children: ReactNode }): ReactNode {
  const { layout, preload, drag } = arranging;
  const held = arranging.held?.id === panel.id ? arranging.held : undefined;
  const place = layout.get(panel.id);
  if (!place) return null;
  return (
    <>
      {held?.dragOrigin && (
        <div
          style={area(place)}
          className="rounded-xl border-[1.5px] border-accent/50 border-dashed bg-accent/5 [grid-area:var(--area)]"
        />
      )}
      <div
        data-cell={panel.id}
        style={{ ...area(held?.dragOrigin ?? place), order: [...layout.keys()].indexOf(panel.id) }}
        className={clsx(
          "group/panel relative grid min-h-0 min-w-0 grid-cols-1 grid-rows-1 rounded-xl lg:[grid-area:var(--area)]",
          held && "z-20 shadow-float ring-2 ring-accent",
          held?.dragOrigin && "opacity-90",
        )}
      >
        {children}
        <div
          aria-hidden="true"
          data-resize
          onPointerEnter={preload}
          onPointerDown={(event) => drag(panel, "resize", event)}
          className={clsx(
            "absolute -right-1 -bottom-1 size-6 cursor-nwse-resize touch-none select-none p-2 max-lg:hidden",
            SHOWN_ON_HOVER,
          )}
        >
          <div className="size-full rounded-br-md border-faint border-r-2 border-b-2" />
        </div>
      </div>
    </>
  );
}

export function Grip({ panel, arranging }: CellProps): ReactNode {
  const { held, preload, drag, pickUp } = arranging;
  return (
    <IconButton
      icon={GripVertical}
      label={`Move or resize ${panel.name}`}
      aria-pressed={held?.id === panel.id}
      onPointerEnter={preload}
      onFocus={preload}
      onPointerDown={(event) => drag(panel, "move", event)}
      onClick={(event) => pickUp(panel, event)}
      className={clsx("cursor-grab touch-none active:cursor-grabbing max-lg:hidden", SHOWN_ON_HOVER)}
    />
  );
}
