import type { StreamMessage } from "./open-stream";
import { openStream } from "./open-stream";

const CHANNEL_NAME = "infoagg.stream";

type Listener = (message: StreamMessage) => void;

/**
 * The tab that holds the lock has the stream, and relays it. Browsers throttle and freeze hidden tabs, so a tab takes
 * the lock when it is shown, and a hidden holder asks to be relieved.
 */
function shareBetweenTabs(onMessage: Listener, signal: AbortSignal): void {
  const channel = new BroadcastChannel(CHANNEL_NAME);
  let cursor: string | undefined;
  let claim = new AbortController();
  let leading = false;

  function receive(message: StreamMessage): void {
    cursor = message.cursor ?? cursor;
    onMessage(message);
  }

  function lead(until: AbortSignal): Promise<void> | undefined {
    if (until.aborted) return undefined;
    leading = true;
    const close = openStream(cursor, (message) => {
      channel.postMessage(message);
      receive(message);
    });
    if (document.hidden) channel.postMessage("relieve");
    return new Promise((release) => {
      until.addEventListener("abort", () => {
        leading = false;
        close();
        release();
      });
    });
  }

  function requestLock(steal: boolean): void {
    claim.abort();
    claim = new AbortController();
    const until = claim.signal;
    navigator.locks
      .request(CHANNEL_NAME, steal ? { steal } : { signal: until }, () => lead(until))
      .catch((error: Error) => {
        const stolen = error.name === "AbortError" && !until.aborted;
        if (stolen) requestLock(false);
      });
  }

  function followVisibility(): void {
    if (document.hidden && leading) channel.postMessage("relieve");
    if (!document.hidden && !leading) requestLock(true);
  }

  channel.addEventListener("message", ({ data }: MessageEvent<StreamMessage | "relieve">) => {
    if (data !== "relieve") receive(data);
    else if (!document.hidden && !leading) requestLock(true);
  });
  document.addEventListener("visibilitychange", followVisibility, { signal });
  signal.addEventListener("abort", () => {
    claim.abort();
    channel.close();
  });
  requestLock(!document.hidden);
}

/** Web Locks need HTTPS or localhost. Without them, hidden tabs give their connection up and resume when shown. */
function streamWhileVisible(onMessage: Listener, signal: AbortSignal): void {
  let cursor: string | undefined;
  let close: (() => void) | undefined;

  function receive(message: StreamMessage): void {
    cursor = message.cursor ?? cursor;
    onMessage(message);
  }

  function followVisibility(): void {
    close?.();
    close = document.hidden ? undefined : openStream(cursor, receive);
  }

  document.addEventListener("visibilitychange", followVisibility, { signal });
  signal.addEventListener("abort", () => close?.());
  followVisibility();
}

/** Follows the server's events until `signal` aborts. A browser allows six connections to a host, so tabs share one. */
export function shareStream(onMessage: Listener, signal: AbortSignal): void {
  if ("locks" in navigator) shareBetweenTabs(onMessage, signal);
  else streamWhileVisible(onMessage, signal);
}
