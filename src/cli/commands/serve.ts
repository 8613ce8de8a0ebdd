import { Command, Option } from "commander";
import { readSettings } from "@/server/settings";
import { valueWarnings } from "@/server/settings-warnings";
import { stopOn } from "../stop-on";
import { note } from "../terminal";

export function serveCommand(): Command {
  return new Command("serve")
    .description("serve the app; settings come from the environment")
    .option("--new-secret", "on PostgreSQL, make this node's INFOAGG_SECRET the one that every node must have")
    .addOption(new Option("--dev").hideHelp())
    .action(async (options: { dev?: boolean; newSecret?: boolean }) => {
      const settings = readSettings(process.env);
      for (const warning of valueWarnings(process.env, settings)) note(`Warning: ${warning}`);
      const { serve } = await import("@/server/host/serve");
      const { url, setupLink, stop } = await serve(settings, options);

      stopOn(["SIGINT", "SIGTERM"], stop);
      const data = settings.databaseUrl ? `PostgreSQL and ${settings.dataDir}` : settings.dataDir;
      console.log(`InformationAggregator is ready at ${url}, with its data in ${data}`);
      if (setupLink) console.log(`Choose your password at ${setupLink}`);
    });
}
