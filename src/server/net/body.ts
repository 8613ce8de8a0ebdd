// Reads a response's body: decompresses it, limits its size, and holds it in memory if it is not streamed.
import { pipeline, Readable, type Transform } from "node:stream";
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { megabytes } from "../model/limits";
import { NetworkError } from "./failure";

const MAX_ENCODINGS = 3;

/** Makes zlib accept a compressed stream whose end marker is missing, as browsers do. */
const LENIENT = { finishFlush: constants.Z_SYNC_FLUSH };

function createDecompressor(encoding: string, firstChunk: Buffer): Transform {
  if (encoding === "br") return createBrotliDecompress();
  if (encoding !== "deflate") return createGunzip(LENIENT);
  // Some servers send "deflate" with a zlib header, and others without.
  const hasZlibHeader = ((firstChunk[0] ?? 0) & 0x0f) === 8;
  return hasZlibHeader ? createInflate(LENIENT) : createInflateRaw(LENIENT);
}

async function* decompress(body: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const chunks = body[Symbol.asyncIterator]();
  const { value: firstChunk, done } = await chunks.next();
  if (done) return;
  const decompressor = createDecompressor(encoding, firstChunk);
  decompressor.write(firstChunk);
  const remainingChunks = Readable.from({ [Symbol.asyncIterator]: () => chunks });
  yield* pipeline(remainingChunks, decompressor, () => {});
}

type BodyOptions = { host: string; encoding: string | null; maxBytes: number };

/** Yields a response's decompressed bytes, and throws once there are more than `maxBytes` of them. */
export async function* readBody(
  raw: AsyncIterable<Buffer>,
  { host, encoding, maxBytes }: BodyOptions,
): AsyncGenerator<Buffer> {
  const encodings = (encoding ?? "").toLowerCase().match(/gzip|deflate|\bbr\b/g) ?? [];
  if (encodings.length > MAX_ENCODINGS) {
    throw new NetworkError(`${host} sent a body that is compressed ${encodings.length} times over.`);
  }
  // The header lists the encodings in the order in which they were applied, so the last is undone first.
  const chunks = encodings.reduceRight<AsyncIterable<Buffer>>((body, name) => decompress(body, name), raw);
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new NetworkError(`${host} sent more than ${megabytes(maxBytes)}, which is the limit.`);
    yield chunk;
  }
}

/**
 * Joins the chunks into an array that has its `ArrayBuffer` to itself. `Buffer.concat` would put a short body into
 * Node's shared pool, next to other data.
 */
export async function concatChunks(chunks: AsyncIterable<Buffer>): Promise<Uint8Array<ArrayBuffer>> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  const totalBytes = all.reduce((sum, { length }) => sum + length, 0);
  const bytes = Buffer.allocUnsafeSlow(totalBytes);
  let offset = 0;
  for (const chunk of all) offset += chunk.copy(bytes, offset);
  return new Uint8Array(bytes.buffer);
}

/**
 * A `Response` whose body is already in memory. Most callers read a body in one piece, and this class serves them
 * without the streams and copies that a standard `Response` makes. For any other use it creates a standard `Response`
 * and delegates to that.
 */
export class BufferedResponse extends Response {
  readonly #bytes: Uint8Array<ArrayBuffer>;
  #wasReadDirectly = false;
  #delegate?: Response;

  /** `bytes` must span its whole `ArrayBuffer`, because `arrayBuffer()` returns that buffer without copying it. */
  constructor(bytes: Uint8Array<ArrayBuffer>, init: ResponseInit) {
    super(null, init);
    this.#bytes = bytes;
  }

  override get body(): Response["body"] {
    return this.#standardResponse().body;
  }

  override get bodyUsed(): boolean {
    return this.#delegate?.bodyUsed ?? this.#wasReadDirectly;
  }

  override async arrayBuffer(): Promise<ArrayBuffer> {
    if (this.#delegate || this.#wasReadDirectly) return this.#standardResponse().arrayBuffer();
    this.#wasReadDirectly = true;
    return this.#bytes.buffer;
  }

  override async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return new Uint8Array(await this.arrayBuffer());
  }

  override async text(): Promise<string> {
    return new TextDecoder().decode(await this.arrayBuffer());
  }

  override async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }

  override blob(): Promise<Blob> {
    return this.#standardResponse().blob();
  }

  override formData(): Promise<FormData> {
    return this.#standardResponse().formData();
  }

  override clone(): Response {
    return this.#standardResponse().clone();
  }

  #standardResponse(): Response {
    if (this.#delegate) return this.#delegate;
    this.#delegate = new Response(this.#wasReadDirectly ? "" : this.#bytes, this);
    // If the body has been read already, the delegate's is used up too, so that a second read fails with the standard
    // error.
    if (this.#wasReadDirectly) void this.#delegate.text();
    return this.#delegate;
  }
}
