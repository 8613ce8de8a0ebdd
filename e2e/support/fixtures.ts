import { test as base, expect } from "@playwright/test";
import { startServer } from "../../test/support/server";
import { rss, serve } from "../../test/support/site";

export { expect };

export const PASSWORD = "a password for tests";

async function startApp(firstRun: boolean) {
  const server = await startServer({ env: firstRun ? {} : { INFOAGG_PASSWORD: PASSWORD } });
  return {
    ...server,
    addNotes: (name: string, more = {}) => server.addProvider("manual", {}, { name, ...more }),
    async addPanel(name: string, ...providers: { id: number }[]) {
      const panel = await server.addDisplay("list", {}, { name });
      for (const provider of providers) await server.map(provider, panel);
    },
  };
}

/** Serves the feed "Harbour News" on loopback. A test can publish entries to it, or make it fail. */
async function serveFeed() {
  const titles: string[] = [];
  let status = 200;
  const site = await serve((_, response) => {
    const body = rss(
      "Harbour News",
      titles.map((title) => ({ title, guid: title })),
    );
    response.writeHead(status, { "content-type": "application/rss+xml" }).end(status === 200 ? body : "");
  });
  return {
    ...site,
    publish(title: string) {
      titles.unshift(title);
      status = 200;
    },
    failWith(code: number) {
      status = code;
    },
  };
}

type Fixtures = {
  /** If true, no password has been chosen yet. If false, the browser starts logged in. */
  firstRun: boolean;
  /** The production build, with a new store for each test. */
  app: Awaited<ReturnType<typeof startApp>>;
  feed: Awaited<ReturnType<typeof serveFeed>>;
};

export const test = base.extend<Fixtures, { takeApp(): Promise<Fixtures["app"]> }>({
  // Starting the app takes as long as most tests do, so the next test's app starts while the current test runs.
  takeApp: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      let next: Promise<Fixtures["app"]> | undefined;
      await use(async () => {
        const app = await (next ?? startApp(false));
        next = startApp(false);
        // A failed start is reported by the test that takes this app, and not as an unhandled rejection.
        next.catch(() => {});
        return app;
      });
      await (await next)?.close();
    },
    { scope: "worker" },
  ],

  firstRun: [false, { option: true }],

  async app({ firstRun, takeApp }, use) {
    const app = await (firstRun ? startApp(true) : takeApp());
    await use(app);
    await app.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  async feed({}, use) {
    const feed = await serveFeed();
    await use(feed);
    await feed.close();
  },

  baseURL: ({ app }, use) => use(app.url),

  async context({ context, app, firstRun }, use) {
    if (!firstRun) {
      const login = { data: { password: PASSWORD }, headers: { origin: app.url } };
      await expect(await context.request.post("/api/trpc/auth.login", login)).toBeOK();
    }
    const uncaught: string[] = [];
    context.on("weberror", (thrown) => uncaught.push(String(thrown.error().stack)));
    // Any violation of the page's content security policy fails the test. A panel's frame has its own policy, which
    // some tests violate on purpose, so frames are ignored.
    await context.exposeFunction("reportViolation", (what: string) => uncaught.push(what));
    await context.addInitScript(() => {
      if (window !== top) return;
      addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI, sourceFile }) => {
        if (effectiveDirective !== "frame-src")
          reportViolation(`${effectiveDirective} blocked ${blockedURI} from ${sourceFile}`);
      });
    });
    await use(context);
    expect(uncaught).toEqual([]);
  },
});
