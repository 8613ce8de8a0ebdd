import { useEffect, useState } from "react";
import { isMarked, setMarked } from "./freeze-mark";

export type Hold = "safe-mode" | "froze";

/** Why a panel may not start by itself, and a way to start it anyway. */
export function useHold(displayId: number): { hold: Hold | undefined; release(): void } {
  const [hold, setHold] = useState<Hold | undefined>(() => {
    if (new URLSearchParams(location.search).has("safe")) return "safe-mode";
    return isMarked(displayId) ? "froze" : undefined;
  });

  // The mark may be that of another tab, where the panel is at work and about to answer.
  useEffect(() => {
    if (hold !== "froze") return;
    function check(): void {
      if (!isMarked(displayId)) setHold(undefined);
    }
    check();
    window.addEventListener("storage", check);
    return () => window.removeEventListener("storage", check);
  }, [hold, displayId]);

  function release(): void {
    setMarked(displayId, false);
    setHold(undefined);
  }

  return { hold, release };
}
