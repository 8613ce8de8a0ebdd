import { Command } from "commander";
import { messageOf } from "@/server/model/errors";
import { VERSION } from "@/server/paths";
import { backupCommand, restoreCommand } from "./commands/backup";
import { pluginCommand } from "./commands/plugin";
import { resetPasswordCommand } from "./commands/reset-password";
import { serveCommand } from "./commands/serve";
import { plain } from "./terminal";

const program = new Command("infoagg")
  .description("Collect almost any information, store it in SQL, and show it where you want it.")
  .version(VERSION)
  .addCommand(serveCommand())
  .addCommand(backupCommand())
  .addCommand(restoreCommand())
  .addCommand(resetPasswordCommand())
  .addCommand(pluginCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(plain(messageOf(error)));
  process.exit(1);
}
