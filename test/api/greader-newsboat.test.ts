import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { onPath } from "../../scripts/lib/system-packages.js";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";
import { serve } from "../support/site";
import { until } from "../support/until";

const COMMAND = ["newsboat", "-C", "config", "-c", "cache.db", "-u", "urls"];

/**
 * Opens newsboat's interface, which is the only way to mark items there. `script` provides the terminal that it needs.
 */
function openInterface(options) {
  const child = spawn("script", ["-qefc", `stty rows 30 cols 100; exec ${COMMAND.join(" ")}`, "/dev/null"], options);
  const closed = once(child, "close");
  let drawn = "";
  child.stdout.on("data", (bytes) => {
    drawn += bytes;
  });
  return {
    closed,
    press(keys) {
      drawn = "";
      child.stdin.write(keys);
    },
    shows: (text) => until(`newsboat to show "${text}"`, () => drawn.includes(text), 20),
    [Symbol.dispose]: () => child.kill(),
  };
}

test.skipIf(!process.env.CI && !(process.platform === "linux" && onPath("newsboat")))(
  "newsboat lists, reads and marks items",
  async () => {
    await using app = await startApp();
    await using front = await serve(async ({ url, method, headers: { authorization = "" } }, response, body) => {
      const answer = await app.send(url, { method, headers: { authorization }, body: body.length ? body : undefined });
      response
        .writeHead(answer.status, Object.fromEntries(answer.headers))
        .end(Buffer.from(await answer.arrayBuffer()));
    });
    const provider = await app.addProvider("manual", {}, { name: "Harbour" });
    await app.post(provider, [
      { title: "Fog", text: "Thick.", publishedAt: "2020-01-01T00:00:00Z" },
      { title: "Ferries", text: "Late.", publishedAt: "2020-01-02T00:00:00Z" },
      { title: "Tides", text: "Depth<3m&falling\u0007", publishedAt: "2020-01-03T00:00:00Z" },
    ]);
    const [tides, , fog] = await app.items(provider);
    const becomes = (what, query, titles) =>
      until(what, async () => `${await app.titles({ provider: provider.id, q: query })}` === titles, 20);

    const settings = [
      'urls-source "feedhq"',
      `feedhq-url "${front.url}/greader"`,
      'feedhq-login "anyone"',
      `feedhq-password "${TOKEN}"`,
      'feedhq-flag-star "s"',
      "feedhq-show-special-feeds no",
      "show-read-feeds no",
    ];
    writeFileSync(join(app.dataDir, "config"), `${settings.join("\n")}\n`);
    const options = {
      cwd: app.dataDir,
      env: { PATH: process.env.PATH, HOME: app.dataDir, TERM: "xterm", LANG: "C.UTF-8" },
    };
    const countUnread = async () =>
      (await promisify(execFile)(COMMAND[0], [...COMMAND.slice(1), "-x", "reload", "print-unread"], options)).stdout;

    await app.api("PATCH", `/items/${fog.id}`, { read: true });
    expect(await countUnread()).toBe("2 unread articles\n");
    await app.api("PATCH", `/items/${fog.id}`, { read: false });
    expect(await countUnread()).toBe("3 unread articles\n");

    using newsboat = openInterface(options);
    await newsboat.shows("Harbour");
    newsboat.press("\n");
    await newsboat.shows("Ferries");
    newsboat.press("\n");
    await newsboat.shows("Depth<3m&falling");
    newsboat.press("\x05");
    await newsboat.shows("Flags:");
    newsboat.press("s\n");
    await becomes("the flagged item to be starred", "is:starred", tides.title);
    newsboat.press("q");
    await newsboat.shows("Ferries");
    await becomes("the opened item to be read", "is:unread", "Ferries,Fog");
    newsboat.press("N");
    await becomes("the item to be unread again", "is:unread", "Tides,Ferries,Fog");
    // "A" marks the feed as read. Later versions of newsboat ask for confirmation, and earlier ones ignore the "y".
    newsboat.press("Ay");
    await becomes("the whole feed to be read", "is:unread", "");
    newsboat.press("Q");
    expect(await newsboat.closed).toEqual([0, null]);
  },
);
