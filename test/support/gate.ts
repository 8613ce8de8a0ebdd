import { serve } from "./site";
import { until } from "./until";

/**
 * A loopback site that answers only when told to. A plugin that runs `gate.wait` stops there, so that a test can act
 * at a known point of its run.
 */
export async function startGate() {
  const waiting = [];
  const site = await serve((_, response) => waiting.push(response));
  const reached = () => until("the plugin to reach the gate", () => waiting.length);
  return {
    wait: `await fetch("${site.url}");`,
    reached,
    async open() {
      await reached();
      waiting.shift().end();
    },
    [Symbol.asyncDispose]: site.close,
  };
}
