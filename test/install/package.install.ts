import { cpSync, existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { pluginSource, scratchFolder, TOKEN } from "../support/client";
import { runCommand, startServer } from "../support/server";
import { rss, serve } from "../support/site";
import { compilerCalls, NEEDS_COMPILER, NPM_MAJOR, REUSE_ADDON, ROOT, run, SOURCES, VERSIONS } from "./tools";

const ADDON = "sqlite/v12/node_modules";

const NEEDED = [
  /^(package\.json|README\.md|LICENSE|next\.config\.mjs|bin\/infoagg\.js|dist\/THIRD-PARTY-LICENSES\.txt)$/,
  /^(dist\/(server|sandbox|plugins|types)|prisma\/migrations|public|demo)\//,
  /^sqlite\/(\w+\.cjs|package\.json|v12\/package(-lock)?\.json)$/,
  /^\.next\/(server\/|static\/|BUILD_ID$|[\w-]+\.json$)/,
];

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((path) => lstatSync(join(folder, path)).isFile());
const stateOf = (folder) =>
  readdirSync(folder, { recursive: true }).map((path) => `${path} ${lstatSync(join(folder, path)).mtimeMs}`);

const PACKAGES = {
  async tarball(scratch) {
    await run("npm", ["pack", "--pack-destination", scratch], ROOT);
    return join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith(".tgz")),
    );
  },
  /** A git install gets the last commit, without any uncommitted changes. */
  git: async () => `git+${pathToFileURL(ROOT).href}#${(await run("git", ["rev-parse", "HEAD"], ROOT)).trim()}`,
};

describe.each(SOURCES.filter((source) => source in PACKAGES))(`installed from %s with ${VERSIONS}`, (source) => {
  const scratch = scratchFolder();
  const [project, home] = [join(scratch, "project"), join(scratch, "home")];
  const installed = join(project, "node_modules/information-aggregator");
  const program = [join(project, "node_modules/.bin/infoagg")];

  beforeAll(async () => {
    for (const folder of [project, home]) mkdirSync(folder);
    writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
    const flags = ["--no-audit", "--no-fund", "--prefer-offline", ...(REUSE_ADDON ? ["--ignore-scripts"] : [])];
    if (source === "git" && NPM_MAJOR >= 12) flags.push("--allow-git=root");
    await run("npm", ["install", ...flags, await PACKAGES[source](scratch)], project);
    if (REUSE_ADDON) cpSync(join(ROOT, ADDON), join(installed, ADDON), { recursive: true });
  });
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  test.skipIf(NEEDS_COMPILER)("nothing was compiled", () => {
    expect(compilerCalls()).toEqual([]);
    expect(existsSync(join(installed, ADDON))).toBe(false);
  });

  test("the package contains only the files that it needs, including the licences of bundled libraries", () => {
    const files = filesIn(installed).filter((file) => !file.includes("node_modules/"));
    const isNeeded = (file) => NEEDED.some((pattern) => pattern.test(file)) && !/\.(map|nft\.json|stamp)$/.test(file);
    expect(files.filter((file) => !isNeeded(file))).toEqual([]);

    const licences = readFileSync(join(installed, "dist/THIRD-PARTY-LICENSES.txt"), "utf8");
    const server = files.flatMap((file) =>
      file.startsWith("dist/server/") ? readFileSync(join(installed, file), "utf8") : [],
    );
    const bundled = new Set(
      server.join("\n").match(/(?<=^\/\/ \S*node_modules\/)(?!\S*node_modules)(@[\w.-]+\/)?[\w.-]+/gm),
    );
    expect(bundled).toContain("commander");
    const inBrowser = ["react-dom", "lucide-react", "@fontsource-variable/inter", "tailwindcss"];
    expect([...bundled, ...inBrowser].filter((name) => !licences.includes(`\n${name} `))).toEqual([]);
  });

  test("every library that the server loads while it runs is installed", async () => {
    const code = filesIn(join(installed, "dist/server")).map((file) =>
      readFileSync(join(installed, "dist/server", file), "utf8"),
    );
    const wanted = new Set(code.join("\n").match(/(?<=^import .*from "|await import\(")[@\w][^"]*(?=")/gm));
    expect(wanted).toContain("graphile-worker");
    const resolveAll = `for (const name of ${JSON.stringify([...wanted])}) import.meta.resolve(name);`;
    await run("node", ["--input-type=module", "-e", resolveAll], installed);
  });

  test("the app collects and delivers items, runs third-party plugins, and writes only to the data folder", async () => {
    const before = stateOf(project);
    const env = { HOME: home, TMPDIR: home };
    await using site = await serve((_, response) => response.end(rss("News", [{ title: "From a feed" }])));
    await using app = await startServer({ program, cwd: home, env });
    const infoagg = async (...args) => {
      const result = await runCommand(args, {
        program,
        cwd: home,
        env: { ...env, INFOAGG_SERVER: app.url, INFOAGG_TOKEN: TOKEN },
      });
      expect(result, result.stderr).toMatchObject({ code: 0 });
      return result.stdout;
    };

    const collect = 'mode: "scheduled", collect(): { title: string }[] { return [{ title: "From TypeScript" }]; }';
    app.writePlugin("typed.ts", pluginSource("typed", collect));
    await infoagg("plugin", "register", "typed");
    await app.install(
      "relay",
      `async onItems(items, { fetch }) { await fetch("${site.url}/" + items[0].title); }`,
      "Display",
    );
    const [feed, typed] = [await app.addProvider("feed", { url: site.url }), await app.addProvider("typed")];
    const [notes, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
    for (const provider of [feed, typed, notes]) await app.map(provider, panel);
    await app.map(notes, await app.addDisplay("relay"));
    using stream = await app.watch(panel);

    await app.collect(feed);
    await app.collect(typed);
    await infoagg("post", "--to", "Notes", "Typed");
    await expect.poll(stream.titles).toEqual(["From a feed", "From TypeScript", "Typed"]);
    await expect.poll(() => site.requests.map(({ url }) => url)).toContain("/Typed");
    await app.request(`/api/v1/providers/${notes.id}/import`, { method: "POST", body: '[{ "title": "Imported" }]' });

    const page = await (await app.request("/")).text();
    const assets = new Set(page.match(/\/_next\/static\/[^"\\]+/g));
    expect(assets.size).toBeGreaterThan(2);
    for (const path of [...assets, "/icon.svg", "/providers", "/login"])
      expect((await app.request(path)).status, path).toBe(200);

    await app.restart("SIGKILL");
    expect((await app.api("POST", "/sql", { query: "SELECT count(*) FROM items" })).rows).toEqual([[4]]);
    await app.stop();
    expect(readdirSync(home)).toEqual([]);
    expect(stateOf(project)).toEqual(before);
  });

  test("core resolves, with its types, in a plugin author's own project", async () => {
    writeFileSync(
      join(project, "dice.ts"),
      `import { defineProvider, z } from "information-aggregator/core";
      export default defineProvider({
        id: "dice", name: "Dice", version: "1.0.0", description: "Rolls a die", mode: "scheduled",
        config: z.object({ sides: z.number() }),
        collect({ config }) {
          // @ts-expect-error: sides is a number
          config.sides.toUpperCase;
          return [{ title: config.sides.toFixed() }];
        },
      });`,
    );
    const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "dice.ts", "--strict", "--skipLibCheck"];
    await Promise.all([
      run("node", [...tsc, "--module", "nodenext"], project),
      run("node", [...tsc, "--module", "esnext", "--moduleResolution", "bundler", "--noEmit"], project),
    ]);
    const printKind = 'console.log((await import("./dice.js")).default.kind)';
    expect(await run("node", ["--input-type=module", "-e", printKind], project)).toBe("provider\n");
  });

  // On Node 20 the repair command compiles the addon again, which takes minutes.
  test.skipIf(REUSE_ADDON)(
    "without the SQLite addon, the app prints a one-line repair command, and that command works",
    async () => {
      for (const folder of [join(project, "node_modules/better-sqlite3-13/prebuilds"), join(installed, ADDON)])
        rmSync(folder, { recursive: true, force: true });
      const env = { PORT: "0", INFOAGG_DATA_DIR: join(scratch, "data") };
      const { code, stdout, stderr } = await runCommand(["serve"], { program, env });
      const [, command] = /^The SQLite addon .* is not installed\. Run: (.+)\n$/.exec(stdout + stderr) ?? [];
      expect([code, command], stderr).toEqual([1, expect.any(String)]);

      await run("sh", ["-c", command], home);
      await using app = await startServer({ program });
      expect((await app.request("/api/v1/status")).status).toBe(200);
      expect(compilerCalls()).toEqual([]);
    },
  );
});
