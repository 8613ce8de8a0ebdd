// Reads and writes the files that are named on the command line. The path `-` means standard input or standard output.
import { createWriteStream } from "node:fs";
import { open, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { AppError } from "@/server/model/errors";
import { toSafeLine } from "./terminal";

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

function notAFileError(path: string): AppError {
  return new AppError("invalid", `${path} is a folder. Give the path of a file.`);
}

function throwReadError(path: string, error: NodeJS.ErrnoException): never {
  if (error.code === "ENOENT") throw new AppError("not-found", `There is no file ${path}.`);
  throw error.code === "EISDIR" ? notAFileError(path) : error;
}

/** Reads a whole file, or all of standard input, as UTF-8 text without a byte-order mark. */
export async function readInputText(path: string): Promise<string> {
  const bytes =
    path === "-" ? await buffer(process.stdin) : await readFile(path).catch((error) => throwReadError(path, error));
  return new TextDecoder().decode(bytes);
}

/** Opens a file of any size as a stream. `size` is undefined for standard input and for a pipe. */
export async function openInput(path: string): Promise<{ stream: Readable; size?: number }> {
  if (path === "-") return { stream: process.stdin };
  const file = await open(path).catch((error) => throwReadError(path, error));
  const stats = await file.stat();
  if (stats.isDirectory()) {
    await file.close();
    throw notAFileError(path);
  }
  return { stream: file.createReadStream(), size: stats.isFile() ? stats.size : undefined };
}

/** Removes the characters that could control a terminal, but keeps the line breaks. */
async function* safeForTerminal(chunks: Chunks): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).replaceAll("\r", "").split("\n");
    yield lines.map(toSafeLine).join("\n");
  }
}

/** Writes to standard output or to a file. An existing file is replaced only once the new one is complete. */
export async function writeOutput(chunks: Chunks, path = "-"): Promise<void> {
  if (path === "-") {
    const output = process.stdout.isTTY ? safeForTerminal(chunks) : chunks;
    return pipeline(output, process.stdout, { end: false });
  }
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw notAFileError(path);
  // A device or a pipe cannot be replaced by a rename, so it is written to directly.
  if (existing && !existing.isFile()) return pipeline(chunks, createWriteStream(path));

  const file = existing ? await realpath(path) : resolve(path);
  const folder = await stat(dirname(file)).catch(() => undefined);
  if (!folder) throw new AppError("not-found", `There is no folder ${dirname(file)}.`);
  const partialFile = `${file}.${process.pid}.part`;
  try {
    // The file is opened first. A stream that opened it lazily could create it after a failure, and so after the `rm`.
    const output = await open(partialFile, "w", existing?.mode);
    await pipeline(chunks, output.createWriteStream());
    await rename(partialFile, file);
  } finally {
    await rm(partialFile, { force: true });
  }
}
