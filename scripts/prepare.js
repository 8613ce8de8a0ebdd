// npm runs this before it packs, and when it installs from a git URL. `npm start` installs with scripts off.
import { writeLicences } from "./lib/licences.js";
import { buildAll } from "./lib/steps.js";

await buildAll();
writeLicences();
