// Writes the starter plugin for `infoagg plugin new`.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DIST } from "@/server/paths";

export const TEMPLATE_KINDS = ["scheduled", "background", "listen", "receive", "display"] as const;
export type TemplateKind = (typeof TEMPLATE_KINDS)[number];

const SETTINGS = `  config: z.object({ greeting: z.string().default("Hello").describe("How each title begins") }),`;

/** The part of the plugin's definition that differs between the kinds. */
const BODIES: Record<TemplateKind, string> = {
  scheduled: `  mode: "scheduled",
  schedule: "15m",
${SETTINGS}
  async collect({ config, state }) {
    state.runs = (state.runs ?? 0) + 1;
    return [{ key: String(state.runs), title: \`\${config.greeting}, run \${state.runs}\` }];
  },`,
  background: `  mode: "background",
  reportsProgress: true,
${SETTINGS}
  async collect({ config, emit, status }) {
    for (let step = 1; step <= 5; step++) {
      await emit([{ key: crypto.randomUUID(), title: \`\${config.greeting}, step \${step}\` }]);
      status({ percent: step * 20, message: \`Step \${step} of 5\` });
    }
  },`,
  listen: `  mode: "manual",
${SETTINGS}
  async listen({ config, emit, signal }) {
    while (!signal.aborted) {
      await emit([{ key: crypto.randomUUID(), title: \`\${config.greeting}, it is \${new Date().toISOString()}\` }]);
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    }
  },`,
  receive: `  mode: "manual",
${SETTINGS}
  async receive(request, { config }) {
    return [{ title: \`\${config.greeting}, a request came\`, text: await request.text() }];
  },`,
  display: `${SETTINGS}
  async onItems(items, { config, log }) {
    for (const item of items) log(\`\${config.greeting}: \${item.title}\`);
  },`,
};

function pluginSource(id: string, kind: TemplateKind): string {
  const define = kind === "display" ? "defineDisplay" : "defineProvider";
  const name = id.replace(/[._-]+/g, " ").replace(/^./, (first) => first.toUpperCase());
  const purpose = kind === "display" ? "does with items" : "collects";
  return `import { ${define}, z } from "information-aggregator/core";

export default ${define}({
  id: "${id}",
  name: "${name}",
  version: "1.0.0",
  description: "Say here what it ${purpose}",
${BODIES[kind]}
});
`;
}

/**
 * Returns a tsconfig.json that points to the types in this installation of the app. With it, an editor can check the
 * plugin even though no package is installed next to it.
 */
function tsconfigSource(): string {
  const paths = { "information-aggregator/core": [join(DIST, "types/index.d.ts")] };
  const compilerOptions = {
    target: "ES2023",
    module: "ESNext",
    moduleResolution: "bundler",
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    paths,
  };
  return `${JSON.stringify({ compilerOptions }, null, 2)}\n`;
}

/** Writes a plugin, and a tsconfig.json if its folder has none. Returns the files that it wrote, the plugin first. */
export function writeNewPlugin(name: string, kind: TemplateKind): string[] {
  const file = resolve(/\.(ts|mjs|js)$/.test(name) ? name : `${name}.ts`);
  const id = basename(file).replace(/\.\w+$/, "");
  if (!/^[a-z0-9][a-z0-9._-]{0,63}$/i.test(id))
    throw new Error(`"${id}" cannot be a plugin's id. Use letters, digits and hyphens, such as tide-times.`);
  if (existsSync(file)) throw new Error(`${file} exists already. Choose another name.`);

  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, pluginSource(id, kind));
  const tsconfig = join(dirname(file), "tsconfig.json");
  if (existsSync(tsconfig)) return [file];
  writeFileSync(tsconfig, tsconfigSource());
  return [file, tsconfig];
}
