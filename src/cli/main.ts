import { CommanderError } from "commander";
import { messageOf } from "@/server/model/errors";
import { trimVariable, VARIABLES } from "@/server/settings";
import { unknownVariableWarnings } from "@/server/settings-warnings";
import { Faults } from "./config/read";
import { EXIT, exitCodeFor } from "./exit";
import { createProgram } from "./program";
import { note } from "./terminal";

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((resolve) => stream.write("", resolve));

// The commands that talk to a running app read their variables straight from the environment.
for (const name of VARIABLES) {
  const value = process.env[name];
  if (value) process.env[name] = trimVariable(name, value);
}
// Any command may go to the wrong app or the wrong data folder for a misspelt name.
for (const warning of unknownVariableWarnings(process.env)) note(`Warning: ${warning}`);

try {
  await createProgram().parseAsync();
} catch (error) {
  // Commander has said what there is to say.
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.invalid.code;
  else {
    (error instanceof Faults ? error.lines : [messageOf(error)]).forEach(note);
    process.exitCode = exitCodeFor(error);
  }
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit();
}
