// The entry point of the infoagg command. To keep it fast to start, commands load the heavy parts of the server with
// dynamic imports, and only when they need them.
import { CommanderError } from "commander";
import { messageOf } from "@/server/model/errors";
import { trimVariable, VARIABLES } from "@/server/settings";
import { unknownVariableWarnings } from "@/server/settings-warnings";
import { ConfigFileError } from "./config-file";
import { EXIT, exitCodeFor } from "./exit";
import { createProgram } from "./program";
import { printNote } from "./terminal";

function flush(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write("", resolve));
}

// Trim the app's variables in place. `readSettings` trims them too, but the commands that talk to a running app do not
// call it, and read `process.env` directly.
for (const name of VARIABLES) {
  const value = process.env[name];
  if (value) process.env[name] = trimVariable(name, value);
}
// Every command warns about unknown variables, since a misspelt one could send it to the wrong app or data folder.
for (const warning of unknownVariableWarnings(process.env)) printNote(`Warning: ${warning}`);

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    // Commander has already printed its message. It also throws after --help and --version, with exit code 0.
    process.exitCode = error.exitCode === 0 ? 0 : EXIT.invalid.code;
  } else {
    const lines = error instanceof ConfigFileError ? error.lines : [messageOf(error)];
    for (const line of lines) printNote(line);
    process.exitCode = exitCodeFor(error);
  }
  await Promise.all([flush(process.stdout), flush(process.stderr)]);
  process.exit();
}
