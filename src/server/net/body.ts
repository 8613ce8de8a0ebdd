import { pipeline, Readable } from "node:stream";
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { megabytes } from "../model/limits";
import { NetworkError } from "./failure";

// As browsers do, take what a compressed stream holds even if its end marker is missing.
const LENIENT = { finishFlush: constants.Z_SYNC_FLUSH };

async function* decode(body: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const chunks = body[Symbol.asyncIterator]();
  const { value: first, done } = await chunks.next();
  if (done) return;
  // "deflate" comes both with its zlib header and without.
  const inflate = ((first[0] ?? 0) & 0x0f) === 8 ? createInflate : createInflateRaw;
  const decoder =
    encoding === "br" ? createBrotliDecompress() : (encoding === "deflate" ? inflate : createGunzip)(LENIENT);
  decoder.write(first);
  yield* pipeline(Readable.from({ [Symbol.asyncIterator]: () => chunks }), decoder, () => {});
}

type BodyOptions = { host: string; encoding: string | null; maxBytes: number };

/** A response's bytes, decompressed, and cut off with an error at the limit. */
export async function* readBody(
  raw: AsyncIterable<Buffer>,
  { host, encoding, maxBytes }: BodyOptions,
): AsyncGenerator<Buffer> {
  const layers = (encoding ?? "").toLowerCase().match(/gzip|deflate|\bbr\b/g) ?? [];
  if (layers.length > 3) throw new NetworkError(`${host} sent a body that is compressed ${layers.length} times over.`);
  let bytes = 0;
  for await (const chunk of layers.reduceRight<AsyncIterable<Buffer>>((body, layer) => decode(body, layer), raw)) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new NetworkError(`${host} sent more than ${megabytes(maxBytes)}, which is the limit.`);
    yield chunk;
  }
}

/** In a buffer of its own, which `Buffer.concat` does not give for a short body. */
export async function joined(chunks: AsyncIterable<Buffer>): Promise<Uint8Array<ArrayBuffer>> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  const bytes = Buffer.allocUnsafeSlow(all.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of all) at += chunk.copy(bytes, at);
  return new Uint8Array(bytes.buffer);
}
