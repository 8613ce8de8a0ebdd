import { hash } from "node:crypto";
import { AppError } from "../../model/errors";
import { atom } from "../feeds/atom";
import { jsonFeed } from "../feeds/json-feed";
import type { Route } from "../route";

const FORMATS = {
  atom: { write: atom, type: "application/atom+xml" },
  json: { write: jsonFeed, type: "application/feed+json" },
};

export const feedRoutes = Object.entries(FORMATS).map(
  ([extension, { write, type }]): Route => ({
    method: "GET",
    path: `/feeds/{key}.${extension}`,
    access: "own",
    async handle({ engine: { store, registry, publicUrl }, request }, { key = "" }): Promise<Response> {
      const display = await store.read.displayPublishedAt(key);
      if (!display || registry.registered(display.plugin, "display")?.role !== "feed")
        throw new AppError("not-found", "There is no feed at this address.");

      const { results: items } = await store.read.items({
        display: display.id,
        limit: Number(display.config.entries),
        bodies: true,
      });
      const updated =
        items
          .map((item) => item.updatedAt)
          .sort()
          .at(-1) ?? display.createdAt.toISOString();
      const id = `urn:infoagg:${display.createdAt.getTime().toString(36)}:${display.id}`;
      const body = write({
        id,
        title: display.name,
        selfUrl: `${publicUrl}/feeds/${key}.${extension}`,
        homeUrl: `${publicUrl}/`,
        updated,
        items,
      });
      const etag = `"${hash("sha256", body, "base64url")}"`;
      const headers = {
        etag,
        "content-type": `${type}; charset=utf-8`,
        "cache-control": "private, no-cache",
        "x-robots-tag": "noindex",
      };
      return request.headers.get("if-none-match")?.includes(etag)
        ? new Response(null, { status: 304, headers })
        : new Response(body, { headers });
    },
  }),
);
