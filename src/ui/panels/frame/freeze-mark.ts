// Where a frame shares the page's thread, a busy loop in it stops the page and its watchdog too. A mark that is stored
// before the frame works, and removed when it has answered, is all that then tells the next load.
const freezeFlagKey = (displayId: number): string => `infoagg.unanswered-panel.${displayId}`;

export function hasFreezeFlag(displayId: number): boolean {
  try {
    return localStorage.getItem(freezeFlagKey(displayId)) !== null;
  } catch {
    return false;
  }
}

export function setFreezeFlag(displayId: number, flagged: boolean): void {
  try {
    if (flagged) localStorage.setItem(freezeFlagKey(displayId), "true");
    else localStorage.removeItem(freezeFlagKey(displayId));
  } catch {
    // Without storage, safe mode is the way back in.
  }
}
