import { CommanderError } from "commander";
import { messageOf } from "@/server/model/errors";
import { Faults } from "./config/read";
import { EXIT, exitCodeFor } from "./exit";
import { createProgram } from "./program";
import { note } from "./terminal";

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((resolve) => stream.write("", resolve));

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
