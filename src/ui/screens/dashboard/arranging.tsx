// Lets the user move and resize panels. The gesture itself is in `gesture-input.ts`, which loads on demand.
import clsx from "clsx";
import { GripVertical } from "lucide-react";
import {
  type CSSProperties,
  type MouseEvent,
  type PointerEvent,
  type ReactNode,
  useEffect,
  useRef,
  useState,
} from "react";
import { flushSync } from "react-dom";
import { toast } from "sonner";
import type { Display, Place } from "@/server/api/types";
import { api } from "../../api/client";
import { useEdit } from "../../api/edits";
import { IconButton } from "../../kit/button";
import { SHOWN_ON_HOVER } from "../../panels/panel";
import type { GestureAction } from "./gesture";
import type { GestureContext, HeldPanel } from "./gesture-input";
import { type GridLayout, layOut } from "./layout";

type Arranging = {
  layout: GridLayout;
  held: HeldPanel | undefined;
  announcement: string;
  /** Starts loading the gesture code, so that it is ready when a gesture begins. */
  preload(): void;
  drag(panel: Display, action: GestureAction, event: PointerEvent<HTMLElement>): void;
  pickUp(panel: Display, event: MouseEvent<HTMLElement>): void;
};

type GestureInput = typeof import("./gesture-input");
const loadGestureInput = (): Promise<GestureInput> => import("./gesture-input");

/** Returns the layout of a dashboard's panels, with any move or resize in progress, and the handlers that start one. */
export function useArranging(dashboardId: number, panels: Display[]): Arranging {
  const [held, show] = useState<HeldPanel>();
  const [unsaved, setUnsaved] = useState<GridLayout>();
  const [announcement, announce] = useState("");
  const gesture = useRef<AbortController>(undefined);
  useEffect(() => () => gesture.current?.abort(), []);

  const draft = held?.layout ?? unsaved;
  const layout = layOut(panels.map(({ id, place }) => ({ id, place: draft?.get(id) ?? place })));

  const save = useEdit({
    send: (places: GridLayout) =>
      api.dashboards.saveLayout.mutate({ id: dashboardId, panels: [...places].map(([id, place]) => ({ id, place })) }),
    changes: ["displays"],
  });

  function startGesture(
    panel: Display,
    handle: HTMLElement,
    track: (input: GestureInput, context: GestureContext) => void,
  ): void {
    gesture.current?.abort();
    const own = new AbortController();
    gesture.current = own;
    function end(result?: GridLayout): void {
      own.abort();
      // Render synchronously, so that the panel takes its new place in the same frame as its drag offset is removed.
      flushSync(() => {
        show(undefined);
        if (result) setUnsaved(result);
      });
      if (result) save.mutate(result, { onSettled: () => setUnsaved(undefined) });
    }
    loadGestureInput().then(
      (input) => {
        if (own.signal.aborted) return;
        track(input, { panel, layout, handle, signal: own.signal, show, announce, end });
      },
      () => toast.error("Panels cannot be moved just now. Check that the server is running, or reload the page."),
    );
  }

  return {
    layout,
    held,
    announcement,
    // A failure is ignored here. It is reported when a gesture tries to load the code again.
    preload(): void {
      loadGestureInput().catch(() => undefined);
    },
    drag(panel, action, { button, currentTarget: handle, nativeEvent: press }): void {
      if (button !== 0 || held) return;
      handle.setPointerCapture(press.pointerId);
      startGesture(panel, handle, (input, context) => input.trackPointer(context, action, press));
    },
    pickUp(panel, { detail: clicks, currentTarget: handle }): void {
      // Only Enter or Space picks a panel up, since `drag` handles the pointer. A key press has a click count of zero.
      if (clicks === 0 && !held) startGesture(panel, handle, (input, context) => input.trackKeyboard(context));
    },
  };
}

type CellProps = { panel: Display; arranging: Arranging };

const area = ({ x, y, w, h }: Place): CSSProperties =>
  ({ "--area": `${y + 1} / ${x + 1} / span ${h} / span ${w}` }) as CSSProperties;

/**
 * Positions a panel in the grid. Moving a panel changes only styles, because an iframe reloads if it moves in the DOM.
 */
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
