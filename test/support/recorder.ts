import { serve } from "./site";

/**
 * Installs the display plugin "recorder", which posts each delivery to a loopback site. `tries` lists every request
 * that the site received, and `calls` only the accepted ones. Set `status` to the HTTP status that the site should
 * respond with, or to a function that returns it.
 */
export async function installRecorder(app, { id = "recorder", manifest = "" } = {}) {
  const recorder = { tries: [], calls: [], status: 200 };
  const site = await serve(async (_, response, body) => {
    const call = JSON.parse(body);
    recorder.tries.push(call);
    const status = typeof recorder.status === "function" ? await recorder.status(call) : recorder.status;
    if (status === 200) recorder.calls.push(call);
    response.writeHead(status).end();
  });
  await app.install(
    id,
    `${manifest}
    async onItems(items, { deliveryId, fetch, state }) {
      state.count = (state.count ?? 0) + 1;
      const { status } = await fetch("${site.url}", { method: "POST", body: JSON.stringify({ items, deliveryId, count: state.count }) });
      if (status === 400) throw new PermanentError("Never");
      if (status === 429) throw new RetryLater({ seconds: 600 });
      if (status !== 200) throw new Error("Not now");
    }`,
    "Display",
  );
  recorder.titles = () => recorder.calls.flatMap(({ items }) => items.map(({ title }) => title));
  return Object.assign(recorder, { [Symbol.asyncDispose]: site.close });
}
