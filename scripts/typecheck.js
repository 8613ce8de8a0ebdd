import { generateClient } from "./lib/prisma.js";
import { runTool } from "./lib/run.js";

await generateClient();
runTool("next/dist/bin/next", ["typegen"]);
runTool("typescript/bin/tsc", []);
