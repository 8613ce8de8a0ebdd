// Lists every parser in the project, with sample inputs. The property tests corrupt the samples, and `bench/inputs.ts`
// makes them very large.
import { ASKED } from "./asked";
import { COLLECTED } from "./collected";
import { STORED } from "./stored";

export const PARSERS = { ...COLLECTED, ...STORED, ...ASKED };
