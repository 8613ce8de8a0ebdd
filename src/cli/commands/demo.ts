import { Command } from "commander";
import { wholeNumber } from "../arguments";
import { print } from "../terminal";

export function demoCommand(): Command {
  return new Command("demo")
    .description("show a dashboard of sample providers, in a temporary data folder")
    .option("--port <port>", "where to listen (default: any that is free)", wholeNumber)
    .option("--no-open", "only print the link, and open no browser")
    .action(async ({ port = 0, open }: { port?: number; open: boolean }) => {
      const { openBrowser, startDemo } = await import("../demo/start");
      const { link, dataDir, url, token } = await startDemo(port);
      print(`The demo is ready at ${link}`);
      print(`To try commands on it: export INFOAGG_SERVER=${url} INFOAGG_TOKEN=${token}`);
      print(`Its items are made up. Ctrl+C ends it, and deletes ${dataDir}`);
      if (open && process.stdout.isTTY) openBrowser(link);
    });
}
