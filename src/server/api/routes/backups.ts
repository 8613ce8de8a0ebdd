import { open } from "node:fs/promises";
import type { Route } from "../route";
import { byBackupName } from "../routers/backups";

const CHUNK_BYTES = 64 * 1024;
const GZIP = "application/gzip";
const SQLITE = "application/vnd.sqlite3";

/** Reads a chunk only when the client is ready for it, so a slow download of a large file holds little memory. */
async function streamOf(path: string): Promise<ReadableStream<Uint8Array>> {
  const file = await open(path);
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { buffer, bytesRead } = await file
        .read({ buffer: Buffer.allocUnsafe(CHUNK_BYTES) })
        .catch(async (error) => {
          await file.close();
          throw error;
        });
      if (bytesRead) return controller.enqueue(buffer.subarray(0, bytesRead));
      await file.close();
      controller.close();
    },
    cancel: () => file.close(),
  });
}

export const backupDownloadRoute: Route = {
  method: "GET",
  path: "/api/v1/backups/{name}",
  summary: "Download a backup",
  access: "all",
  input: byBackupName,
  output: [GZIP, SQLITE],
  async handle({ engine }, params): Promise<Response> {
    const { name, bytes } = await engine.backups.find(byBackupName.parse(params).name);
    const headers = {
      "content-type": name.endsWith(".db") ? SQLITE : GZIP,
      "content-length": String(bytes),
      "content-disposition": `attachment; filename="${name}"`,
    };
    return new Response(await streamOf(engine.backups.pathOf(name)), { headers });
  },
};
