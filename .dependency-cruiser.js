// The import rules of docs/architecture.md. `npm run lint` checks them.

/** The server's layers. Each may import the layers below it, and its own folder. */
const SERVER_LAYERS = [
  "host",
  "api",
  "auth|backup|metrics",
  "engine",
  "store|sandbox|files",
  "intake",
  "content|query|net",
  "model",
];

/** All that each of the other parts may import from `src`, apart from its own folder. */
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

export default {
  forbidden: [
    rule("no-file-cycle", {}, { circular: true }),
    { ...rule("no-folder-cycle", { path: "^src/" }, { circular: true }), scope: "folder" },
    ...SERVER_LAYERS.slice(1).map((layer, index) =>
      rule(
        "server-imports-point-down",
        { path: `^src/server/(${layer})/` },
        { path: `^src/server/(${SERVER_LAYERS.slice(0, index + 1).join("|")})/` },
      ),
    ),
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
