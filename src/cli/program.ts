import { Command } from "commander";
import { VERSION } from "@/server/paths";
import { backupCommand, restoreCommand } from "./commands/backup";
import { configCommand } from "./commands/config";
import { demoCommand } from "./commands/demo";
import { displayCommand } from "./commands/display";
import { exportCommand } from "./commands/export";
import { importCommand } from "./commands/import";
import { followCommand, searchCommand } from "./commands/items";
import { mapCommand, unmapCommand } from "./commands/map";
import { moveToCommand } from "./commands/move-to";
import { pluginCommand } from "./commands/plugin";
import { postCommand } from "./commands/post";
import { providerCommand } from "./commands/provider";
import { resetPasswordCommand } from "./commands/reset-password";
import { serveCommand } from "./commands/serve";
import { statusCommand } from "./commands/status";
import { trashCommand } from "./commands/trash";
import { EXIT } from "./exit";

const EPILOGUE = `
Commands that work with a running app find it by --server or INFOAGG_SERVER,
and need an API token in INFOAGG_TOKEN.

Exit codes:
${Object.values(EXIT)
  .map(({ code, meaning }) => `  ${code}  ${meaning}`)
  .join("\n")}`;

/** Commander would end the process itself, and with the code that means a failure here. */
function throwOnMisuse(command: Command): Command {
  command.commands.forEach(throwOnMisuse);
  return command.exitOverride().showHelpAfterError("Add --help to see how it is used.");
}

export function createProgram(): Command {
  return throwOnMisuse(
    new Command("infoagg")
      .description("Collect almost any information, store it in SQL, and show it where you want it.")
      .version(VERSION)
      .enablePositionalOptions()
      .addHelpText("after", EPILOGUE)
      .commandsGroup("Run the app:")
      .addCommand(serveCommand())
      .addCommand(demoCommand())
      .addCommand(backupCommand())
      .addCommand(restoreCommand())
      .addCommand(moveToCommand())
      .addCommand(resetPasswordCommand())
      .commandsGroup("Set it up:")
      .addCommand(providerCommand())
      .addCommand(displayCommand())
      .addCommand(mapCommand())
      .addCommand(unmapCommand())
      .addCommand(configCommand())
      .addCommand(pluginCommand())
      .commandsGroup("Work with items:")
      .addCommand(statusCommand())
      .addCommand(searchCommand())
      .addCommand(followCommand())
      .addCommand(postCommand())
      .addCommand(importCommand())
      .addCommand(exportCommand())
      .addCommand(trashCommand())
      .commandsGroup("Help:")
      .helpCommand(true),
  );
}
