// `infoagg serve` and `infoagg demo`, the two commands that start the app.
import { Command, Option } from "commander";
import { readSettings } from "@/server/settings";
import { valueWarnings } from "@/server/settings-warnings";
import { parsePositiveInteger } from "../arguments";
import { stopOnSignals } from "../exit";
import { print, printNote } from "../terminal";

export function serveCommand(): Command {
  return new Command("serve")
    .description("start the app; settings come from environment variables")
    .option("--new-secret", "on PostgreSQL, make this node's INFOAGG_SECRET the one that every node must have")
    .addOption(new Option("--dev").hideHelp())
    .action(async (flags: { dev?: boolean; newSecret?: boolean }) => {
      const settings = readSettings(process.env);
      for (const warning of valueWarnings(process.env, settings)) printNote(`Warning: ${warning}`);
      const { serve } = await import("@/server/host/serve");
      const { url, setupLink, stop } = await serve(settings, flags);

      stopOnSignals(["SIGINT", "SIGTERM"], stop);
      const dataLocation = settings.databaseUrl ? `PostgreSQL and ${settings.dataDir}` : settings.dataDir;
      console.log(`InformationAggregator is ready at ${url}, with its data in ${dataLocation}`);
      if (setupLink) console.log(`Choose your password at ${setupLink}`);
    });
}

export function demoCommand(): Command {
  return new Command("demo")
    .description("show a dashboard of sample providers, in a temporary data folder")
    .option("--port <port>", "the port to listen on (default: any free port)", parsePositiveInteger)
    .option("--no-open", "print the link without opening a browser")
    .action(async ({ port = 0, open }: { port?: number; open: boolean }) => {
      const { openBrowser, startDemo } = await import("../demo");
      const { loginLink, dataDir, url, token } = await startDemo(port);
      print(`The demo is ready at ${loginLink}`);
      print(`To try commands on it: export INFOAGG_SERVER=${url} INFOAGG_TOKEN=${token}`);
      print(`Its items are made up. Press Ctrl+C to stop the demo and delete ${dataDir}`);
      if (open && process.stdout.isTTY) openBrowser(loginLink);
    });
}
