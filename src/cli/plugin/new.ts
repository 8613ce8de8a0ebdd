import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DIST } from "@/server/paths";
import { type TemplateKind, template } from "./templates";

/** It points an editor at the types of this installation, so that they work with nothing installed beside the plugin. */
function editorSettings(): string {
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

/** Gives the files that it wrote, the plugin first. */
export function newPlugin(name: string, kind: TemplateKind): string[] {
  const file = resolve(/\.(ts|mjs|js)$/.test(name) ? name : `${name}.ts`);
  const id = basename(file).replace(/\.\w+$/, "");
  if (!/^[a-z0-9][a-z0-9._-]{0,63}$/i.test(id))
    throw new Error(`"${id}" cannot be a plugin's id. Use letters, digits and hyphens, such as tide-times.`);
  if (existsSync(file)) throw new Error(`${file} exists already. Choose another name.`);

  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, template(id, kind));
  const settings = join(dirname(file), "tsconfig.json");
  if (existsSync(settings)) return [file];
  writeFileSync(settings, editorSettings());
  return [file, settings];
}
