import { Command } from "commander";
import { EXIT } from "../exit";
import { note } from "../terminal";
import { Client } from "./client";

export type Remote = { server?: string; json?: boolean };

/** A command that talks to a running app. */
export function remoteCommand(name: string, { json = "print JSON, one object a line" } = {}): Command {
  const command = new Command(name).optionsGroup("Common options:");
  command.option("--server <url>", "the app's address (default: INFOAGG_SERVER, else where infoagg serve listens)");
  // A reader that has had enough, such as `head`, is no failure.
  command.hook("preAction", () => {
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") note(`The output cannot be written: ${error.message}`);
      process.exit(error.code === "EPIPE" ? 0 : EXIT.failed.code);
    });
  });
  return (json ? command.option("--json", json) : command).optionsGroup("Options:");
}

export function connect({ server }: Remote): Client {
  return Client.from(server, process.env);
}
