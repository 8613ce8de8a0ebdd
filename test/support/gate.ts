import { serve } from "./site";
import { until } from "./until";

/**
 * Starts a loopback site that responds only when the test calls `open`. `gate.wait` is a line of source code for a
 * plugin. The plugin pauses at that line, so that the test can act at a known point in its run.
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
