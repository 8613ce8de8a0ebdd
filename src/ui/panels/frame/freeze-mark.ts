// Where a frame shares the page's thread, a busy loop in it stops the page and its watchdog too. A mark that is stored
// before the frame works, and removed when it has answered, is all that then tells the next load.
const keyOf = (displayId: number): string => `infoagg.unanswered-panel.${displayId}`;

export function isMarked(displayId: number): boolean {
  try {
    return localStorage.getItem(keyOf(displayId)) !== null;
  } catch {
    return false;
  }
}

export function setMarked(displayId: number, marked: boolean): void {
  try {
    if (marked) localStorage.setItem(keyOf(displayId), "true");
    else localStorage.removeItem(keyOf(displayId));
  } catch {
    // Without storage, safe mode is the way back in.
  }
}
