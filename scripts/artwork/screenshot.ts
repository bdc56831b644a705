// Takes the picture of the page for the manual: `npm run screenshot`, after `npm run build`.
import { fileURLToPath } from "node:url";
import { untilRestored, withViewedPage } from "../../test/support/chromium.js";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const screen = { viewport: { width: 1200, height: 740 }, colorScheme: "dark" } as const;
/** Puts the slider through the sample's lettering. */
const SLIDER_STEPS = 3;

await withViewedPage([here("../../dist/cli/main.cjs"), "view"], screen, async (page) => {
  await page.click("#samples button");
  await untilRestored(page);
  for (let step = 0; step < SLIDER_STEPS; step++) await page.keyboard.press("ArrowRight");
  await page.screenshot({ path: here("../../docs/artwork/page.png") });
});
