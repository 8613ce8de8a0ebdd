import { RetryLater } from "@/core";
import type { Call, FromWorker, ToWorker } from "../protocol";

const sendRaw = process.send?.bind(process);
// Some libraries take `process.send` as a sign that they may talk to their parent.
process.send = undefined;

export function send(message: FromWorker): void {
  sendRaw?.(message, undefined, undefined, () => {});
}

const waiting = new Map<number, (reply: Extract<ToWorker, { type: "reply" }>) => void>();
let lastCallId = 0;

/** Asks the supervisor for something on behalf of a job. */
export function call<Result>(
  id: number,
  request: Call,
  signal: AbortSignal,
): { callId: number; reply: Promise<Result> } {
  const callId = ++lastCallId;
  const reply = new Promise<Result>((resolve, reject) => {
    signal.throwIfAborted();
    const abandon = (): void => {
      waiting.delete(callId);
      reject(signal.reason);
    };
    signal.addEventListener("abort", abandon);
    waiting.set(callId, ({ result, failure }) => {
      signal.removeEventListener("abort", abandon);
      if (!failure) resolve(result as Result);
      else if (failure.retryAfterSeconds === undefined) reject(new Error(failure.message));
      else reject(new RetryLater({ seconds: failure.retryAfterSeconds, message: failure.message }));
    });
    send({ type: "call", id, callId, call: request });
  });
  return { callId, reply };
}

export function receiveReply(reply: Extract<ToWorker, { type: "reply" }>): void {
  waiting.get(reply.callId)?.(reply);
  waiting.delete(reply.callId);
}
