// The wire format of messages from a worker to the server. Each message is one frame: a 4-byte header with the length
// of the whole frame, followed by the message in V8's serialisation format.
import { Deserializer, Serializer } from "node:v8";

/** The file descriptor that a worker writes its frames to. */
export const MESSAGES_FD = 4;

const HEADER_BYTES = 4;
const MAX_FRAME_BYTES = 256 * 1024 * 1024;
/**
 * The size of a reader's reusable buffer, which fits a typical feed's items. A larger frame gets a temporary buffer.
 */
const REUSABLE_BUFFER_BYTES = 512 * 1024;

export function encodeFrame(message: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeRawBytes(new Uint8Array(HEADER_BYTES));
  serializer.writeHeader();
  serializer.writeValue(message);
  const frame = serializer.releaseBuffer();
  frame.writeUInt32BE(frame.length);
  return frame;
}

/**
 * Reassembles messages from the chunks that arrive on a pipe. Byte arrays in a message are copied out of the reader's
 * buffer, so they stay valid when the buffer is reused.
 */
export class FrameReader {
  readonly #reusableBuffer = Buffer.allocUnsafeSlow(REUSABLE_BUFFER_BYTES);
  #buffer = this.#reusableBuffer;
  #receivedBytes = 0;
  /** The length of the current frame, once its header has arrived. */
  #frameBytes?: number;

  /** Returns the messages that `chunk` completes. Throws if the bytes are not a valid frame. */
  read(chunk: Buffer): unknown[] {
    const messages: unknown[] = [];
    let offset = 0;
    while (offset < chunk.length) {
      const neededBytes = this.#frameBytes ?? HEADER_BYTES;
      const copied = chunk.copy(this.#buffer, this.#receivedBytes, offset, offset + neededBytes - this.#receivedBytes);
      offset += copied;
      this.#receivedBytes += copied;
      if (this.#receivedBytes < neededBytes) break;
      if (this.#frameBytes) messages.push(this.#finishFrame());
      else this.#beginFrame(this.#buffer.readUInt32BE());
    }
    return messages;
  }

  #beginFrame(length: number): void {
    if (length <= HEADER_BYTES || length > MAX_FRAME_BYTES) {
      throw new RangeError(`A frame cannot be ${length} bytes long.`);
    }
    if (length > REUSABLE_BUFFER_BYTES) this.#buffer = Buffer.allocUnsafeSlow(length);
    this.#frameBytes = length;
  }

  #finishFrame(): unknown {
    const deserializer = new Deserializer(this.#buffer.subarray(HEADER_BYTES, this.#frameBytes));
    this.#buffer = this.#reusableBuffer;
    this.#receivedBytes = 0;
    this.#frameBytes = undefined;
    deserializer.readHeader();
    return deserializer.readValue();
  }
}
