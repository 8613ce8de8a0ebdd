import { z } from "zod";
import { HOUR_MS } from "@/common/time";
import { withoutSecrets } from "../../engine/plugins/secrets";
import { AppError } from "../../model/errors";
import { id } from "../inputs";
import { procedure, router } from "../trpc";

export const panelsRouter = router({
  ticker: procedure
    .input(z.object({ display: id }))
    .query(({ ctx, input }) => ctx.engine.store.read.ticker(input.display)),

  chart: procedure
    .input(z.object({ display: id, field: z.string().max(200).optional(), hours: z.number().positive().max(876_000) }))
    .query(({ ctx: { engine }, input }) =>
      engine.store.read.chart({ ...input, since: new Date(engine.clock.now().getTime() - input.hours * HOUR_MS) }),
    ),

  /** What a third-party panel's frame is given: its bundled browser module, and its settings. */
  module: procedure.input(z.object({ display: id })).query(async ({ ctx: { engine }, input }) => {
    const display = await engine.store.read.display(input.display);
    const { panelModule } = engine.registry.usable(display.plugin, "display");
    if (!panelModule) throw new AppError("invalid", `${display.name} has no browser module.`);
    return { code: panelModule, config: withoutSecrets(display.config) };
  }),
});
