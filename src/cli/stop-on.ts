/** Everything acknowledged is stored already, so ending abruptly after this long loses nothing. */
const STOP_WITHIN_MS = 4000;

/** At the first of these signals, stops the app and ends the process. */
export function stopOn(signals: NodeJS.Signals[], stop: () => Promise<void>): void {
  let stopping = false;
  for (const signal of signals) {
    process.on(signal, () => {
      if (stopping) return;
      stopping = true;
      setTimeout(() => process.exit(0), STOP_WITHIN_MS);
      void stop().finally(() => process.exit(0));
    });
  }
}
