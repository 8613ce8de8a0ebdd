import { setTimeout as sleep } from "node:timers/promises";
import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

const ANSWER_MS = 40_000;

async function analyse(page: Page) {
  // If the page already has axe, pass an empty script. Otherwise `AxeBuilder` sends it again, twice for each check.
  const axeSource = (await page.evaluate(() => "axe" in window)) ? ";" : undefined;
  // The default mode opens a tab for each check in order to look into frames. Our frames hold only third-party panels,
  // so legacy mode is enough.
  return new AxeBuilder({ page, axeSource })
    .setLegacyMode()
    .options({ iframes: false, resultTypes: ["violations"] })
    .analyze();
}

/** Runs axe on the page in the dark theme and then in the light theme. */
export async function expectNoViolations(page: Page) {
  for (const colorScheme of ["dark", "light"] as const) {
    // Reduced motion turns fades off. Axe cannot measure contrast halfway through a fade.
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    // Loading axe sometimes hangs although the page is fine, so the check is tried once more if it times out.
    const answer = await Promise.race([analyse(page), sleep(ANSWER_MS, undefined, { ref: false })]);
    const { violations } = answer ?? (await analyse(page));
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    expect.soft(found, `in the ${colorScheme} theme`).toEqual([]);
  }
}
