// Every parser that the project wrote. The property tests damage their samples, and `bench/inputs.ts` inflates them.
import { ASKED } from "./asked";
import { COLLECTED } from "./collected";
import { STORED } from "./stored";

export const PARSERS = { ...COLLECTED, ...STORED, ...ASKED };
