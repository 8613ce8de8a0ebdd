import type { Outcome, ToWorker } from "../protocol";
import { collect } from "./collect";
import { createInstance } from "./instance";
import { configure, loadPlugin, manifestOf } from "./plugin";
import type { Scope } from "./scope";

export async function perform(
  scope: Scope,
  { path, job, setup }: Extract<ToWorker, { type: "job" }>,
): Promise<Outcome> {
  const plugin = await loadPlugin(path);
  if (job.type === "inspect") return { value: manifestOf(plugin) };
  if (job.type === "configure") return { value: await configure(plugin, job.config) };

  const instance = await createInstance(scope, { plugin, job, setup });
  if (job.type !== "deliver" && job.type !== "status") return collect(scope, { plugin, job, instance });

  const context = Object.assign(instance.context, {
    deliveryId: job.deliveryId,
    digest: job.type === "deliver" && job.digest,
  });
  await (job.type === "deliver" ? plugin.onItems?.(job.items, context) : plugin.onStatus?.(job.run, context));
  return instance.takeChanges();
}
