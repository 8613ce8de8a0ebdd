// Saves an uploaded file of items to disk. Only the app's own export may be larger than the limit.
import type { FileHandle } from "node:fs/promises";
import { AppError } from "../model/errors";
import { LIMITS, megabytes } from "../model/limits";
import type { ImportOptions } from "../model/views";
import { readInThread } from "./read-in-thread";
import { explainFullDisk, type FileRange, SpaceGuard } from "./spool";

export type SavedUpload = { file: FileRange; notes: string[] };

const BLANK_LINE = "\r\n\r\n";
const FILE_PART = "filename=";
const SEARCH_BYTES = 2 ** 20;

/** Returns the offset of the first `text` between two offsets, or -1. */
async function find(spool: FileHandle, text: string, from: number, to: number): Promise<number> {
  const buffer = Buffer.allocUnsafe(SEARCH_BYTES + text.length);
  for (let position = from; position < to; position += SEARCH_BYTES) {
    const { bytesRead } = await spool.read(buffer, 0, buffer.length, position);
    const index = buffer.subarray(0, bytesRead).indexOf(text);
    if (index >= 0) return position + index;
  }
  return -1;
}

/** A browser's form, or `curl -F`, wraps the file. Returns where it starts in such a body, or 0 if none is there. */
async function startOfFormFile(spool: FileHandle, size: number): Promise<number> {
  const part = await find(spool, FILE_PART, 0, size);
  if (part < 0) return 0;
  const headersEnd = await find(spool, BLANK_LINE, part, size);
  return headersEnd < 0 ? size : headersEnd + BLANK_LINE.length;
}

async function unwrapForm(spool: FileHandle, size: number, boundary: string): Promise<SavedUpload> {
  const start = await startOfFormFile(spool, size);
  if (!start) return { file: { fd: spool.fd, start, size }, notes: [] };
  const end = await find(spool, `\r\n--${boundary}`, start, size);
  if (end < 0)
    throw new AppError("invalid", "The form breaks off within its file, or its boundary is not the Content-Type's.");
  const hasMoreFiles = (await find(spool, FILE_PART, end, size)) >= 0;
  return {
    file: { fd: spool.fd, start, size: end - start },
    notes: hasMoreFiles ? ["Only the first file of the form was read. Send each file in a request of its own."] : [],
  };
}

/** `spool` is an empty file in `folder`. */
export async function saveUpload(
  request: Request,
  { spool, folder }: { spool: FileHandle; folder: string },
  options: ImportOptions,
): Promise<SavedUpload> {
  // MIME allows 70 characters, and a search takes longer with each.
  const boundary = /^multipart\/form-data;.*boundary="?([^";]{1,70})/i.exec(
    request.headers.get("content-type") ?? "",
  )?.[1];
  const announcedSize = Number(request.headers.get("content-length")) || 0;
  const space = new SpaceGuard(folder);
  let size = 0;
  let isExport = false;

  async function enforceLimit(): Promise<void> {
    if (isExport || Math.max(size, announcedSize) <= LIMITS.importBytes) return;
    const start = boundary ? await startOfFormFile(spool, size) : 0;
    isExport = await readInThread({ type: "isExport", file: { fd: spool.fd, start, size: size - start }, options });
    if (isExport) return;
    const limit = megabytes(LIMITS.importBytes);
    throw new AppError("too-large", `The request's body is larger than ${limit}, which is the limit.`);
  }

  // Cancelling would close the connection before a refusal is sent.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    await spool.writeFile(chunk).catch((error) => Promise.reject(explainFullDisk(error)));
    size += chunk.length;
    if (size >= LIMITS.exportHeadBytes) await enforceLimit();
    // The rest of the file must fit, and then as much again for its rows.
    const total = isExport ? Math.max(size, announcedSize) : size;
    space.check(size, total - size + total);
  }
  await enforceLimit();
  return boundary ? unwrapForm(spool, size, boundary) : { file: { fd: spool.fd, start: 0, size }, notes: [] };
}
