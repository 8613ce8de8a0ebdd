// The routes that return a binary file: a backup, or the icon of a provider's site.
import { open } from "node:fs/promises";
import { byId } from "../inputs";
import { parameterReader } from "../read-request";
import type { Route } from "../route";
import { byBackupName } from "../routers/settings";

const CHUNK_BYTES = 64 * 1024;
const GZIP_TYPE = "application/gzip";
const SQLITE_TYPE = "application/vnd.sqlite3";

/** Streams a file. A chunk is read only when the client is ready for it, so a slow download uses little memory. */
async function streamFile(path: string): Promise<ReadableStream<Uint8Array>> {
  const file = await open(path);
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const { bytesRead } = await file.read({ buffer }).catch(async (error) => {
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
  output: [GZIP_TYPE, SQLITE_TYPE],
  async handle({ engine }, params): Promise<Response> {
    const { name, bytes } = await engine.backups.find(byBackupName.parse(params).name);
    const headers = {
      "content-type": name.endsWith(".db") ? SQLITE_TYPE : GZIP_TYPE,
      "content-length": String(bytes),
      "content-disposition": `attachment; filename="${name}"`,
    };
    return new Response(await streamFile(engine.backups.pathOf(name)), { headers });
  },
};

const readIconParameters = parameterReader(byId);

export const iconRoute: Route = {
  method: "GET",
  path: "/api/v1/providers/{id}/icon",
  summary: "Get the icon of a provider's site, or 204 if it has none",
  input: byId,
  output: ["image/*"],
  statuses: [200, 204],
  async handle({ engine, request }, params): Promise<Response> {
    const { id } = byId.parse(readIconParameters(request, params));
    const icon = await engine.icons.of(id);
    const headers = {
      "cache-control": "private, max-age=86400",
      // An SVG can contain scripts, which must not run if the icon is opened as a page.
      "content-security-policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'",
    };
    if (!icon) return new Response(null, { status: 204, headers });
    return new Response(icon.bytes, { headers: { ...headers, "content-type": icon.type } });
  },
};
