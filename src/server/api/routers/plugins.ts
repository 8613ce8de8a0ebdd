import { z } from "zod";
import type { Engine } from "../../engine";
import { removeSource, saveUpload, type Upload } from "../../engine/plugins/folder";
import { notFound } from "../../model/errors";
import type { Plugin } from "../../model/views";
import { pluginPageSchema, pluginSchema } from "../../model/views/providers";
import { longPage } from "../inputs";
import { pageOfAll } from "../page-of-all";
import { procedure, router } from "../trpc";

const byPluginId = z.object({ id: z.string() });
const upload = z.object({ name: z.string(), replace: z.boolean().default(false) });
const base64 = z.base64("must be base64");

async function install({ registry }: Engine, given: Upload): Promise<Plugin> {
  await saveUpload(registry.folder, given);
  await registry.scan();
  const plugin = registry.list().find(({ file }) => file === given.name);
  if (!plugin) throw notFound("plugin file", given.name);
  return plugin;
}

export const pluginsRouter = router({
  list: procedure
    .meta({
      rest: "GET /plugins",
      summary: "List plugins, looking at the plugins folder afresh",
      output: pluginPageSchema,
    })
    .input(longPage)
    .query(async ({ ctx: { engine }, input }) => {
      await engine.registry.scan();
      return pageOfAll(engine.registry.list(), input);
    }),

  register: procedure
    .meta({ rest: "PUT /plugins/{id}/registration", summary: "Register a plugin", output: pluginSchema })
    .input(byPluginId)
    .mutation(({ ctx, input }) => ctx.engine.registry.setRegistered(input.id, true)),

  unregister: procedure
    .meta({
      rest: "DELETE /plugins/{id}/registration",
      summary: "Unregister a plugin, keeping its items",
      output: pluginSchema,
    })
    .input(byPluginId)
    .mutation(({ ctx, input }) => ctx.engine.registry.setRegistered(input.id, false)),

  upload: procedure
    .input(upload.extend({ base64 }))
    .mutation(({ ctx, input }) =>
      install(ctx.engine, { ...input, files: [{ path: "", bytes: Buffer.from(input.base64, "base64") }] }),
    ),

  uploadFolder: procedure
    .input(
      upload.extend({
        files: z
          .array(z.object({ path: z.string().min(1), base64 }))
          .min(1)
          .max(5000),
      }),
    )
    .mutation(({ ctx, input }) =>
      install(ctx.engine, {
        ...input,
        files: input.files.map((file) => ({ path: file.path, bytes: Buffer.from(file.base64, "base64") })),
      }),
    ),

  remove: procedure.input(z.object({ file: z.string() })).mutation(async ({ ctx: { engine }, input }) => {
    const plugin = engine.registry.list().find(({ file }) => file === input.file);
    if (plugin?.registered) await engine.registry.setRegistered(plugin.id, false);
    await removeSource(engine.registry.folder, input.file);
    await engine.registry.scan();
  }),

  folder: procedure.query(({ ctx }) => ({ path: ctx.engine.registry.folder })),
});
