import { writeSync } from "node:fs";
import { RetryLater } from "@/core";
import { frameOf, MESSAGES_FD } from "../frames";
import type { Call, FromWorker, ToWorker } from "../protocol";

// Some libraries take `process.send` as a sign that they may talk to their parent.
process.send = undefined;

/**
 * It waits while the pipe is full. Node's own channel would queue the message for a later turn, which never comes
 * once a plugin loops: the supervisor would not even hear that the job has failed.
 */
export function send(message: FromWorker): void {
  const frame = frameOf(message);
  try {
    for (let written = 0; written < frame.length; ) written += writeSync(MESSAGES_FD, frame, written);
  } catch {
    process.exit(1);
  }
}

const waiting = new Map<number, (reply: Extract<ToWorker, { type: "reply" }>) => void>();
let lastCallId = 0;

/** Asks the supervisor for something on behalf of a job. With no `signal`, the call outlasts the job. */
export function call<Result>(
  id: number,
  request: Call,
  signal?: AbortSignal,
): { callId: number; reply: Promise<Result> } {
  const callId = ++lastCallId;
  const reply = new Promise<Result>((resolve, reject) => {
    signal?.throwIfAborted();
    const abandon = (): void => {
      waiting.delete(callId);
      reject(signal?.reason);
    };
    signal?.addEventListener("abort", abandon);
    waiting.set(callId, ({ result, failure }) => {
      signal?.removeEventListener("abort", abandon);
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
