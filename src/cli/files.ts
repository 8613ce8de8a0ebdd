import { createWriteStream } from "node:fs";
import { open, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { AppError } from "@/server/model/errors";
import { plain } from "./terminal";

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

function folderGiven(path: string): AppError {
  return new AppError("invalid", `${path} is a folder. Name a file.`);
}

function explainUnreadable(path: string, error: NodeJS.ErrnoException): never {
  if (error.code === "ENOENT") throw new AppError("not-found", `There is no file ${path}.`);
  throw error.code === "EISDIR" ? folderGiven(path) : error;
}

/** `-` is standard input. */
export async function readInput(path: string): Promise<Buffer> {
  if (path === "-") return buffer(process.stdin);
  return readFile(path).catch((error) => explainUnreadable(path, error));
}

/** The same for a file of any size. The size of a pipe is not known. */
export async function openInput(path: string): Promise<{ stream: Readable; size?: number }> {
  if (path === "-") return { stream: process.stdin };
  const file = await open(path).catch((error) => explainUnreadable(path, error));
  const stats = await file.stat();
  if (!stats.isDirectory()) return { stream: file.createReadStream(), size: stats.isFile() ? stats.size : undefined };
  await file.close();
  throw folderGiven(path);
}

async function* inert(chunks: Chunks): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks)
    yield decoder.decode(chunk, { stream: true }).replaceAll("\r", "").split("\n").map(plain).join("\n");
}

/** To standard output, or to a file, which is replaced only once the new one is whole. */
export async function writeOutput(chunks: Chunks, path = "-"): Promise<void> {
  if (path === "-") return pipeline(process.stdout.isTTY ? inert(chunks) : chunks, process.stdout, { end: false });
  const present = await stat(path).catch(() => undefined);
  if (present?.isDirectory()) throw folderGiven(path);
  // A device or a pipe cannot be replaced.
  if (present && !present.isFile()) return pipeline(chunks, createWriteStream(path));

  const file = present ? await realpath(path) : resolve(path);
  if (!(await stat(dirname(file)).catch(() => undefined)))
    throw new AppError("not-found", `There is no folder ${dirname(file)}.`);
  const partial = `${file}.${process.pid}.part`;
  try {
    await pipeline(chunks, createWriteStream(partial, { mode: present?.mode }));
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}
