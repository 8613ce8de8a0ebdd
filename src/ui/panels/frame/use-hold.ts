import { useEffect, useState } from "react";
import { hasFreezeFlag, setFreezeFlag } from "./freeze-mark";

export type BlockReason = "safe-mode" | "froze";

/** Why a panel may not start by itself, and a way to start it anyway. */
export function useStartBlock(displayId: number): { blockedBy: BlockReason | undefined; startAnyway(): void } {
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
