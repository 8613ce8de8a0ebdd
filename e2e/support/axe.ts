import { setTimeout as sleep } from "node:timers/promises";
import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

const ANSWER_MS = 40_000;

async function analyse(page: Page) {
  // The builder would send all of axe to the page again, twice for each check.
  const axeSource = (await page.evaluate(() => "axe" in window)) ? ";" : undefined;
  // The usual mode opens a tab for each check, to reach into frames. Those hold only other people's panels.
  return new AxeBuilder({ page, axeSource })
    .setLegacyMode()
    .options({ iframes: false, resultTypes: ["violations"] })
    .analyze();
}

/** Checks the page as it stands, in the dark theme and then in the light one. */
export async function expectNoViolations(page: Page) {
  for (const colorScheme of ["dark", "light"] as const) {
    // Contrast cannot be judged halfway through a fade, and with reduced motion there is none.
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    // Sending axe to a page that is alive and well can go unanswered. Only then is it asked again.
    const answer = await Promise.race([analyse(page), sleep(ANSWER_MS, undefined, { ref: false })]);
    const { violations } = answer ?? (await analyse(page));
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    expect.soft(found, `in the ${colorScheme} theme`).toEqual([]);
  }
}
