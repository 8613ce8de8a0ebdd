import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

/** Checks the page as it stands, in the dark theme and then in the light one. */
export async function expectNoViolations(page: Page) {
  for (const colorScheme of ["dark", "light"] as const) {
    // Contrast cannot be judged halfway through a fade.
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.evaluate(() => Promise.allSettled(document.getAnimations().map(({ finished }) => finished)));
    // The usual mode opens a tab for each check, to reach into frames. Those hold only other people's panels.
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .options({ iframes: false, resultTypes: ["violations"] })
      .analyze();
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    expect.soft(found, `in the ${colorScheme} theme`).toEqual([]);
  }
}
