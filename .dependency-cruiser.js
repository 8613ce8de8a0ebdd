// The import rules of docs/architecture.md. `npm run lint` checks them.

/** The layers of the server and of the UI, from the top down. A folder must not import one in a higher layer. */
const LAYERS = {
  server: [
    "host",
    "api",
    "auth|backup|metrics",
    "engine",
    "store|sandbox|files",
    "intake",
    "content|query|net",
    "model",
  ],
  ui: [
    "shell",
    "screens",
    "live|panels",
    "mappings|reader",
    "displays|import-export|keys|search",
    "items|push",
    "providers",
    "plugins",
    "kit",
    "api",
  ],
};

/** What each folder of `src` may import from the others. */
const MAY_IMPORT = {
  core: [],
  common: [],
  providers: ["core/index\\.ts"],
  server: ["core/", "common/"],
  cli: ["core/", "common/", "server/"],
  ui: ["core/", "common/", "server/api/types\\.ts"],
  app: ["ui/", "server/host/hosted\\.ts"],
};

const rule = (name, from, to) => ({ name, severity: "error", from, to });
const packages = (names) => `(^|node_modules/)(${names})(/|$)`;

function layerRules(part, layers) {
  const inside = (some) => ({ path: `^src/${part}/(${some.join("|")})/` });
  return layers
    .slice(1)
    .map((layer, index) => rule(`layers-of-${part}`, inside([layer]), inside(layers.slice(0, index + 1))));
}

export default {
  forbidden: [
    rule("no-file-cycle", {}, { circular: true }),
    { ...rule("no-folder-cycle", { path: "^src/" }, { circular: true }), scope: "folder" },
    ...Object.entries(LAYERS).flatMap(([part, layers]) => layerRules(part, layers)),
    ...Object.entries(MAY_IMPORT).map(([part, allowed]) =>
      rule(`imports-of-${part}`, { path: `^src/${part}/` }, { path: `^src/(?!${[`${part}/`, ...allowed].join("|")})` }),
    ),
    rule(
      "ui-takes-only-server-types",
      { path: "^src/ui/" },
      { path: "^src/server/", dependencyTypesNot: ["type-only"] },
    ),
    rule(
      "only-the-store-knows-sql",
      { pathNot: "^src/server/store/" },
      { path: [packages("@prisma|better-sqlite3|pg|graphile-worker"), "^src/server/store/(db\\.ts|generated/)"] },
    ),
    rule("only-the-host-knows-next", { path: "^src/server/(?!host/)" }, { path: packages("next") }),
  ],
  options: {
    doNotFollow: { path: ["node_modules", "/generated/"] },
    preserveSymlinks: true,
    tsConfig: { fileName: "tsconfig.json" },
    tsPreCompilationDeps: true,
  },
};
