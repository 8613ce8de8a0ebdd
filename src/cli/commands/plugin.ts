import { Command } from "commander";
export function pluginCommand(): Command {
  return new Command("plugin");
}
