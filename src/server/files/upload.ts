// Saves an uploaded file of items to disk. The size limit on imports does not apply to the app's own exports.
import type { FileHandle } from "node:fs/promises";
import { AppError } from "../model/errors";
import { LIMITS, megabytes } from "../model/limits";
import type { ImportOptions } from "../model/views";
import { readInThread } from "./read-in-thread";
import { explainFullDisk, type FileRange, SpaceGuard } from "./spool";

type SavedUpload = { file: FileRange; notes: string[] };

const BLANK_LINE = "\r\n\r\n";
const FILE_PART = "filename=";
const SEARCH_BYTES = 2 ** 20;
/**
 * Captures the boundary of a multipart form, up to MIME's limit of 70 characters. More would slow the search for it.
 */
const FORM_BOUNDARY = /^multipart\/form-data;.*boundary="?([^";]{1,70})/i;

/** Returns the offset at which `text` first occurs in the file between `from` and `to`, or -1. */
async function find(spool: FileHandle, text: string, from: number, to: number): Promise<number> {
  const buffer = Buffer.allocUnsafe(SEARCH_BYTES + text.length);
  for (let position = from; position < to; position += SEARCH_BYTES) {
    const { bytesRead } = await spool.read(buffer, 0, buffer.length, position);
    const index = buffer.subarray(0, bytesRead).indexOf(text);
    if (index >= 0) return position + index;
  }
  return -1;
}

/** Returns where the first file starts in a multipart form, as a browser or `curl -F` sends it, or 0 if it has none. */
async function startOfFormFile(spool: FileHandle, size: number): Promise<number> {
  const part = await find(spool, FILE_PART, 0, size);
  if (part < 0) return 0;
  const headersEnd = await find(spool, BLANK_LINE, part, size);
  return headersEnd < 0 ? size : headersEnd + BLANK_LINE.length;
}

/** Finds the first file in a multipart form. If the form has no file, the whole body is treated as the file. */
async function unwrapForm(spool: FileHandle, size: number, boundary: string): Promise<SavedUpload> {
  const start = await startOfFormFile(spool, size);
  if (!start) return { file: { fd: spool.fd, start, size }, notes: [] };
  const end = await find(spool, `\r\n--${boundary}`, start, size);
  if (end < 0)
    throw new AppError(
      "invalid",
      "The form ends in the middle of its file, or does not use the boundary that the Content-Type header names.",
    );
  const hasMoreFiles = (await find(spool, FILE_PART, end, size)) >= 0;
  return {
    file: { fd: spool.fd, start, size: end - start },
    notes: hasMoreFiles ? ["Only the first file of the form was read. Send each file in a request of its own."] : [],
  };
}

/** Writes a request's body to `spool`, an empty file in `folder`. Returns the range that holds the uploaded file. */
export async function spoolUpload(
  request: Request,
  { spool, folder }: { spool: FileHandle; folder: string },
  options: ImportOptions,
): Promise<SavedUpload> {
  const boundary = FORM_BOUNDARY.exec(request.headers.get("content-type") ?? "")?.[1];
  const announcedSize = Number(request.headers.get("content-length")) || 0;
  const space = new SpaceGuard(folder);
  let size = 0;
  let isExport = false;

  /** Throws if the upload is over the size limit, unless the part that has arrived shows that it is an export. */
  async function enforceLimit(): Promise<void> {
    if (isExport || Math.max(size, announcedSize) <= LIMITS.importBytes) return;
    const start = boundary ? await startOfFormFile(spool, size) : 0;
    isExport = await readInThread({ type: "isExport", file: { fd: spool.fd, start, size: size - start }, options });
    if (isExport) return;
    const limit = megabytes(LIMITS.importBytes);
    throw new AppError("too-large", `The request's body is larger than ${limit}, which is the limit.`);
  }

  // `preventCancel` keeps an error in this loop from cancelling the body, which would close the connection before the
  // error is sent.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    await spool.writeFile(chunk).catch((error) => Promise.reject(explainFullDisk(error)));
    size += chunk.length;
    if (size >= LIMITS.exportHeadBytes) await enforceLimit();
    // The disk needs room for the rest of the upload, and for the copy of its rows that export/read.ts makes. The
    // announced size is believed only once the file is known to be an export.
    const expectedSize = isExport ? Math.max(size, announcedSize) : size;
    const remainingBytes = expectedSize - size;
    space.check(size, remainingBytes + expectedSize);
  }
  await enforceLimit();
  return boundary ? unwrapForm(spool, size, boundary) : { file: { fd: spool.fd, start: 0, size }, notes: [] };
}
