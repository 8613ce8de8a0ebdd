import { statusSchema } from "../model/views/system";
import { authRouter } from "./routers/auth";
import { backupsRouter } from "./routers/backups";
import { configRouter } from "./routers/config";
import { dashboardsRouter } from "./routers/dashboards";
import { devicesRouter } from "./routers/devices";
import { displaysRouter } from "./routers/displays";
import { foldersRouter } from "./routers/folders";
import { itemsRouter } from "./routers/items";
import { loginsRouter } from "./routers/logins";
import { mappingsRouter } from "./routers/mappings";
import { panelsRouter } from "./routers/panels";
import { pluginsRouter } from "./routers/plugins";
import { preferencesRouter } from "./routers/preferences";
import { providersRouter } from "./routers/providers";
import { runsRouter } from "./routers/runs";
import { sqlRouter } from "./routers/sql";
import { tokensRouter } from "./routers/tokens";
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
