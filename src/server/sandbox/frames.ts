// How a worker's messages travel to the supervisor: each as its length, then its value as V8 serialises it.
import { Deserializer, Serializer } from "node:v8";

/** The worker's end of the pipe. */
export const MESSAGES_FD = 4;

const HEAD_BYTES = 4;
const MAX_BYTES = 256 * 1024 * 1024;
/** Enough for a usual feed's items. A larger message gets its room only while it arrives. */
const KEPT_BYTES = 512 * 1024;

export function frameOf(message: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeRawBytes(new Uint8Array(HEAD_BYTES));
  serializer.writeHeader();
  serializer.writeValue(message);
  const frame = serializer.releaseBuffer();
  frame.writeUInt32BE(frame.length);
  return frame;
}

/** Puts messages together from the pieces that a pipe gives. The bytes in a message get buffers of their own. */
export class FrameReader {
  readonly #kept = Buffer.allocUnsafeSlow(KEPT_BYTES);
  #frame = this.#kept;
  #filled = 0;
  #length?: number;

  /** Gives the messages that `piece` completes, and throws at what is no message. */
  read(piece: Buffer): unknown[] {
    const messages: unknown[] = [];
    for (let at = 0; at < piece.length; ) {
      const wanted = this.#length ?? HEAD_BYTES;
      const copied = piece.copy(this.#frame, this.#filled, at, at + wanted - this.#filled);
      [at, this.#filled] = [at + copied, this.#filled + copied];
      if (this.#filled < wanted) break;
      if (this.#length) messages.push(this.#finish());
      else this.#begin(this.#frame.readUInt32BE());
    }
    return messages;
  }

  #begin(length: number): void {
    if (length <= HEAD_BYTES || length > MAX_BYTES) throw new RangeError(`No message is ${length} bytes long.`);
    if (length > KEPT_BYTES) this.#frame = Buffer.allocUnsafeSlow(length);
    this.#length = length;
  }

  #finish(): unknown {
    const deserializer = new Deserializer(this.#frame.subarray(HEAD_BYTES, this.#length));
    [this.#frame, this.#filled, this.#length] = [this.#kept, 0, undefined];
    deserializer.readHeader();
    return deserializer.readValue();
  }
}
