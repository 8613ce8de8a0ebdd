import type { StreamMessage } from "./open-stream";
import { openStream } from "./open-stream";

const CHANNEL_NAME = "infoagg.stream";

type Listener = (message: StreamMessage) => void;

/**
 * Shares one connection between tabs. The tab that holds a Web Lock opens the stream and broadcasts its messages.
 * Browsers throttle and freeze hidden tabs, so a tab steals the lock when it becomes visible, and a hidden holder
 * broadcasts "relieve" to ask a visible tab to take over.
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

/**
 * The fallback for pages without Web Locks, which need HTTPS or localhost. Each tab has its own connection, closes it
 * while hidden, and resumes when it is visible again.
 */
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

/**
 * Calls `onMessage` for the server's events until `signal` aborts. Tabs share one connection, because a browser allows
 * only six connections to a host.
 */
export function shareStream(onMessage: Listener, signal: AbortSignal): void {
  if ("locks" in navigator) shareBetweenTabs(onMessage, signal);
  else streamWhileVisible(onMessage, signal);
}
