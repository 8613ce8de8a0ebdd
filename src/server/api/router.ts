// The tree of tRPC procedures. The UI calls them through tRPC, and those with a `rest` entry in their meta are also
// served under /api/v1.
import { statusSchema } from "../model/views/system";
import { authRouter, loginsRouter, tokensRouter } from "./routers/access";
import { dashboardsRouter, panelsRouter } from "./routers/dashboards";
import { devicesRouter, displaysRouter } from "./routers/displays";
import { itemsRouter } from "./routers/items";
import { mappingsRouter } from "./routers/mappings";
import { pluginsRouter } from "./routers/plugins";
import { foldersRouter, providersRouter, runsRouter } from "./routers/providers";
import { backupsRouter, configRouter, preferencesRouter } from "./routers/settings";
import { sqlRouter } from "./routers/sql";
import { trashRouter } from "./routers/trash";
import { procedure, router } from "./trpc";

export const appRouter = router({
  auth: authRouter,
  logins: loginsRouter,
  tokens: tokensRouter,
  plugins: pluginsRouter,
  providers: providersRouter,
  runs: runsRouter,
  folders: foldersRouter,
  displays: displaysRouter,
  mappings: mappingsRouter,
  items: itemsRouter,
  trash: trashRouter,
  sql: sqlRouter,
  dashboards: dashboardsRouter,
  panels: panelsRouter,
  devices: devicesRouter,
  config: configRouter,
  preferences: preferencesRouter,
  backups: backupsRouter,
  status: procedure
    .meta({ rest: "GET /status", summary: "Count items, providers, runs and deliveries", output: statusSchema })
    .query(({ ctx }) => ctx.engine.store.read.status()),
});

export type AppRouter = typeof appRouter;
