import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { filesInBackups, holdUpBackups } from "../support/backups";
import { fakeClock, HOUR, MINUTE } from "../support/fake-clock";
import { isAlive, startServer } from "../support/server";
import { until } from "../support/until";

function backupProcessOf(server) {
  const children = readFileSync(`/proc/${server.pid()}/task/${server.pid()}/children`, "utf8").trim().split(" ");
  return Number(children.find((pid) => readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("\0backup\0")));
}

test("a kill during a backup ends its process, and the next start removes its partial files", async () => {
  await using server = await startServer();
  const earlier = await server.api("POST", "/backups");
  const held = holdUpBackups(server);
  const request = server.api("POST", "/backups").catch(() => "cut off");
  const unfinished = await held.begun();
  const pid = backupProcessOf(server);
  expect(isAlive(pid)).toBe(true);

  await server.stop("SIGKILL");
  expect(await request).toBe("cut off");
  await until("the backup's process to end", () => !isAlive(pid));
  expect(filesInBackups(server)).toEqual([unfinished, earlier.name]);

  held.release();
  const clock = fakeClock();
  await using app = await startApp({ dataDir: server.dataDir, clock });
  expect(await app.list("/backups")).toEqual([earlier]);
  clock.advance(MINUTE);
  await expect.poll(() => filesInBackups(app)).toEqual([earlier.name]);
});

test("on a disk that is short of space a backup is skipped with a notice, and made once there is room", async ({
  skip,
}) => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const folder = join(app.dataDir, "backups");
  mkdirSync(folder);
  if (spawnSync("mount", ["-t", "tmpfs", "-o", "size=24m", "tmpfs", folder]).status !== 0)
    skip("this machine does not allow it");
  using _mounted = { [Symbol.dispose]: () => void execFileSync("umount", ["--lazy", folder]) };
  const earlier = await app.api("POST", "/backups");
  const { bavail, bsize } = statfsSync(folder);
  writeFileSync(join(folder, "ballast"), Buffer.alloc(bavail * bsize - 5_000_000));

  await expect(app.api("POST", "/backups")).rejects.toMatchObject({ status: 507 });
  clock.advance(HOUR);
  await expect
    .poll(async () => app.items(await app.system()))
    .toMatchObject([
      { title: expect.stringMatching(/skipped.*disk/), text: expect.stringContaining("where 5.0 MB is free") },
    ]);
  expect(await app.list("/backups")).toEqual([earlier]);

  rmSync(join(folder, "ballast"));
  clock.advance(HOUR);
  await expect.poll(() => app.list("/backups")).toMatchObject([{ kind: "scheduled" }, earlier]);
});
