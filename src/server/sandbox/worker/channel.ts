// The worker's connection to the server: one-way messages, and calls that wait for a reply.
import { writeSync } from "node:fs";
import { RetryLater } from "@/core";
import { encodeFrame, MESSAGES_FD } from "../frames";
import type { FromWorker, ReplyMessage, WorkerCall } from "../protocol";

// `process.send` is hidden, because some libraries send their own messages to the parent process if they find it.
process.send = undefined;

export type PendingCall<Result> = { callId: number; reply: Promise<Result> };

const replyHandlers = new Map<number, (reply: ReplyMessage) => void>();
let lastCallId = 0;

/**
 * Sends a message synchronously, and blocks while the pipe is full. Node's IPC channel would queue the message for a
 * later turn of the event loop. With a plugin in a busy loop that turn never comes, so the server would not even learn
 * that the job has failed.
 */
export function sendToServer(message: FromWorker): void {
  const frame = encodeFrame(message);
  try {
    let written = 0;
    while (written < frame.length) written += writeSync(MESSAGES_FD, frame, written);
  } catch {
    // The server has gone, or has closed the pipe.
    process.exit(1);
  }
}

/** Calls the server on behalf of the attempt `id`. If `signal` aborts first, the reply is rejected. */
export function callServer<Result>(id: number, call: WorkerCall, signal?: AbortSignal): PendingCall<Result> {
  const callId = ++lastCallId;
  const reply = new Promise<Result>((resolve, reject) => {
    signal?.throwIfAborted();
    const onAbort = (): void => {
      replyHandlers.delete(callId);
      reject(signal?.reason);
    };
    signal?.addEventListener("abort", onAbort);
    replyHandlers.set(callId, ({ result, failure }) => {
      signal?.removeEventListener("abort", onAbort);
      if (!failure) resolve(result as Result);
      else if (failure.retryAfterSeconds === undefined) reject(new Error(failure.message));
      else reject(new RetryLater({ seconds: failure.retryAfterSeconds, message: failure.message }));
    });
    sendToServer({ type: "call", id, callId, call });
  });
  return { callId, reply };
}

export function receiveReply(reply: ReplyMessage): void {
  replyHandlers.get(reply.callId)?.(reply);
  replyHandlers.delete(reply.callId);
}
