// The procedures that list, register, upload and remove plugins.
import { z } from "zod";
import type { Engine } from "../../engine";
import { removePluginFile, saveUpload, type Upload } from "../../engine/plugins/folder";
import { notFound } from "../../model/errors";
import type { Plugin } from "../../model/views";
import { pluginPageSchema, pluginSchema } from "../../model/views/providers";
import { longPage, paginate } from "../inputs";
import { procedure, router } from "../trpc";

const byPluginId = z.object({ id: z.string() });
const base64 = z.base64("must be base64");

const uploadFields = z.object({ name: z.string(), replace: z.boolean().default(false) });
const fileUpload = uploadFields.extend({ base64 });

const fileInFolder = z.object({ path: z.string().min(1), base64 });
const folderUpload = uploadFields.extend({ files: z.array(fileInFolder).min(1).max(5000) });

/** Saves an upload in the plugins folder, and returns the plugin that a new scan of the folder finds there. */
async function install({ registry }: Engine, upload: Upload): Promise<Plugin> {
  await saveUpload(registry.folder, upload);
  await registry.scan();
  const plugin = registry.list().find(({ file }) => file === upload.name);
  if (!plugin) throw notFound("plugin file", upload.name);
  return plugin;
}

export const pluginsRouter = router({
  list: procedure
    .meta({
      rest: "GET /plugins",
      summary: "Scan the plugins folder again, and list all plugins",
      output: pluginPageSchema,
    })
    .input(longPage)
    .query(async ({ ctx: { engine }, input }) => {
      await engine.registry.scan();
      return paginate(engine.registry.list(), input);
    }),

  register: procedure
    .meta({ rest: "PUT /plugins/{id}/registration", summary: "Register a plugin", output: pluginSchema })
    .input(byPluginId)
    .mutation(({ ctx, input }) => ctx.engine.registry.setRegistered(input.id, true)),

  unregister: procedure
    .meta({
      rest: "DELETE /plugins/{id}/registration",
      summary: "Unregister a plugin, but keep its items",
      output: pluginSchema,
    })
    .input(byPluginId)
    .mutation(({ ctx, input }) => ctx.engine.registry.setRegistered(input.id, false)),

  upload: procedure.input(fileUpload).mutation(({ ctx, input }) => {
    const files = [{ path: "", bytes: Buffer.from(input.base64, "base64") }];
    return install(ctx.engine, { ...input, files });
  }),

  uploadFolder: procedure.input(folderUpload).mutation(({ ctx, input }) => {
    const files = input.files.map((file) => ({ path: file.path, bytes: Buffer.from(file.base64, "base64") }));
    return install(ctx.engine, { ...input, files });
  }),

  /** Unregisters a third-party plugin, and removes it from the plugins folder. */
  remove: procedure.input(z.object({ file: z.string() })).mutation(async ({ ctx: { engine }, input }) => {
    const plugin = engine.registry.list().find(({ file }) => file === input.file);
    if (plugin?.registered) await engine.registry.setRegistered(plugin.id, false);
    await removePluginFile(engine.registry.folder, input.file);
    await engine.registry.scan();
  }),

  folder: procedure.query(({ ctx }) => ({ path: ctx.engine.registry.folder })),
});
