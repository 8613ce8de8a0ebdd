// Preloaded into the app. It shifts `Date` but not timers, just as setting a machine's clock does. The shift
// in milliseconds is in the file SHIFT_FILE, which is read at the start and on SIGUSR2.
import { readFileSync } from "node:fs";

const read = () => Number(readFileSync(process.env.SHIFT_FILE, "utf8"));
let shift = read();
process.on("SIGUSR2", () => {
  shift = read();
  console.log(`Shifted by ${shift}.`);
});

const realNow = Date.now;
Date.now = () => realNow() + shift;
globalThis.Date = new Proxy(Date, {
  construct: (Real, input, Target) => Reflect.construct(Real, input.length ? input : [realNow() + shift], Target),
});
