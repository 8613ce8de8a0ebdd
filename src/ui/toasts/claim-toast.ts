const SHOWN_KEY = "infoagg.shown-toasts";
const REMEMBERED_IDS = 200;
/** Storage reaches other tabs a little late, so the lock stands in for it meanwhile. */
const LOCK_HOLD_MS = 10_000;

/** The better a tab is placed to be seen, the sooner it asks. */
function claimDelayMs(): number {
  if (document.hidden) return 1000;
  return document.hasFocus() ? 0 : 150;
}

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

function markShown(id: string): boolean {
  try {
    const shown: string[] = JSON.parse(localStorage.getItem(SHOWN_KEY) ?? "[]");
    if (shown.includes(id)) return false;
    localStorage.setItem(SHOWN_KEY, JSON.stringify([id, ...shown].slice(0, REMEMBERED_IDS)));
  } catch {
    // Where the browser refuses storage, a repeat is better than silence.
  }
  return true;
}

/** Every tab hears of a toast. This calls `show` in one of them, once for each id. */
export async function claimToast(id: string, show: () => void): Promise<void> {
  await sleep(claimDelayMs());
  if (!("locks" in navigator)) {
    if (markShown(id)) show();
    return;
  }
  await navigator.locks.request(`infoagg.toast.${id}`, { ifAvailable: true }, async (lock) => {
    if (!lock || !markShown(id)) return;
    show();
    await sleep(LOCK_HOLD_MS);
  });
}
