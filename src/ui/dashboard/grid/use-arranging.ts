import { type MouseEvent, type PointerEvent, useEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { toast } from "sonner";
import type { Display } from "@/server/api/types";
import { api } from "../../api/client";
import { useEdit } from "../../api/use-edit";
import type { GestureAction } from "./gesture";
import { type Layout, layOut } from "./layout";
import type { GestureContext, HeldPanel } from "./steer";

export type Arranging = {
  layout: Layout;
  held: HeldPanel | undefined;
  announcement: string;
  /** Fetches the code ahead of a gesture. */
  preload(): void;
  drag(panel: Display, action: GestureAction, event: PointerEvent<HTMLElement>): void;
  pickUp(panel: Display, event: MouseEvent<HTMLElement>): void;
};

type GestureInput = typeof import("./steer");
const loadGestureInput = (): Promise<GestureInput> => import("./steer");

/** Where a dashboard's panels are: as stored, or as the owner is just now putting them. */
export function useArranging(dashboardId: number, panels: Display[]): Arranging {
  const [held, show] = useState<HeldPanel>();
  const [unsaved, setUnsaved] = useState<Layout>();
  const [announcement, announce] = useState("");
  const gesture = useRef<AbortController>(undefined);
  useEffect(() => () => gesture.current?.abort(), []);

  const draft = held?.layout ?? unsaved;
  const layout = layOut(panels.map(({ id, place }) => ({ id, place: draft?.get(id) ?? place })));

  const save = useEdit({
    send: (places: Layout) =>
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
    function end(result?: Layout): void {
      own.abort();
      // In the same frame as the dragged panel loses its offset.
      flushSync(() => {
        show(undefined);
        if (result) setUnsaved(result);
      });
      if (result) save.mutate(result, { onSettled: () => setUnsaved(undefined) });
    }
    loadGestureInput().then(
      (input) => own.signal.aborted || track(input, { panel, layout, handle, signal: own.signal, show, announce, end }),
      () => toast.error("Panels cannot be moved just now. Check that the server is running, or reload the page."),
    );
  }

  return {
    layout,
    held,
    announcement,
    // A failure is reported when the gesture asks again.
    preload: () => void loadGestureInput().catch(() => undefined),
    drag(panel, action, { button, currentTarget: handle, nativeEvent: press }): void {
      if (button !== 0 || held) return;
      handle.setPointerCapture(press.pointerId);
      startGesture(panel, handle, (input, context) => input.trackPointer(context, action, press));
    },
    pickUp(panel, { detail: clicks, currentTarget: handle }): void {
      if (clicks === 0 && !held) startGesture(panel, handle, (input, context) => input.trackKeyboard(context));
    },
  };
}
