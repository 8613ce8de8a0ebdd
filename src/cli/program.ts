// Assembles the infoagg command from the subcommands in commands/.
import { Command } from "commander";
import { VERSION } from "@/server/paths";
import { backupCommand, restoreCommand } from "./commands/backup";
import { configCommand } from "./commands/config";
import { displayCommand } from "./commands/display";
import { exportCommand } from "./commands/export";
import { importCommand } from "./commands/import";
import { followCommand, searchCommand, statusCommand } from "./commands/items";
import { mapCommand, unmapCommand } from "./commands/map";
import { moveToCommand } from "./commands/move-to";
import { pluginCommand } from "./commands/plugin";
import { postCommand } from "./commands/post";
import { providerCommand } from "./commands/provider";
import { resetPasswordCommand } from "./commands/reset-password";
import { demoCommand, serveCommand } from "./commands/serve";
import { trashCommand } from "./commands/trash";
import { EXIT } from "./exit";

const EXIT_CODE_LINES = Object.values(EXIT).map(({ code, meaning }) => `  ${code}  ${meaning}`);

const HELP_FOOTER = `
Commands that work with a running app take its URL from --server or INFOAGG_SERVER,
and need an API token in INFOAGG_TOKEN.

Exit codes:
${EXIT_CODE_LINES.join("\n")}`;

/**
 * Makes a command and all its subcommands throw on a usage error. By default Commander would exit with code 1, which is
 * `EXIT.failed`, but a usage error must exit with `EXIT.invalid`.
 */
function throwOnUsageError(command: Command): Command {
  command.commands.forEach(throwOnUsageError);
  return command.exitOverride().showHelpAfterError("Add --help to see how it is used.");
}

export function createProgram(): Command {
  return throwOnUsageError(
    new Command("infoagg")
      .description("Collect almost any information, store it in SQL, and show it where you want it.")
      .version(VERSION)
      .enablePositionalOptions()
      .addHelpText("after", HELP_FOOTER)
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
