import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Page } from "playwright-core";
import { readPicture, writePicture } from "../../src/io/index.js";
import {
  findChromium,
  NO_CHROMIUM,
  saveFrom,
  untilRestored,
  withViewedPage,
} from "../../test/support/chromium.js";
import { table } from "../measure.js";

const COMMAND = fileURLToPath(new URL("../../dist/cli/main.cjs", import.meta.url));
const VIEW = { width: 800, height: 600 };
const REDRAWS = 5;

async function secondsOf(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** From the choice of the file, by the page's own clock. */
async function timeOpening(page: Page, jpeg: string): Promise<{ firstTile: number; whole: number }> {
  await page.evaluate(() => {
    addEventListener("change", () => performance.mark("chosen"), { capture: true, once: true });
  });
  await page.setInputFiles("#chooser", jpeg);
  await untilRestored(page);
  const [chosen, ...tiles] = await page.evaluate(() =>
    ["chosen", "tile shown"].flatMap((name) =>
      performance.getEntriesByName(name).map(({ startTime }) => startTime / 1000),
    ),
  );
  if (tiles.length === 0) throw new Error("the page found no blur to undo");
  return { firstTile: tiles[0] - chosen, whole: tiles[tiles.length - 1] - chosen };
}

async function zoomToView(page: Page): Promise<void> {
  const [width, height] = await page.$eval("#stage", (stage) => [
    innerWidth - stage.clientWidth,
    innerHeight - stage.clientHeight,
  ]);
  await page.setViewportSize({ width: width + VIEW.width, height: height + VIEW.height });
  await page.keyboard.press("z");
}

/**
 * From a step of the strength's slider until the preview is on show, and until every tile in view is new. The last
 * step's other tiles are still running.
 */
function timeRedraw(page: Page): Promise<{ preview: number; exact: number }> {
  return page.$eval("#strength-slider", async (slider: HTMLInputElement) => {
    const stage = document.getElementById("stage") as HTMLElement;
    performance.clearMarks();
    const started = performance.now();
    slider.stepUp();
    slider.dispatchEvent(new Event("input"));
    await new Promise((resolve) => {
      new MutationObserver(() => stage.ariaBusy === "false" && resolve(0)).observe(stage, {
        attributes: true,
      });
    });
    const ended = performance.now();
    const previewed = performance.getEntriesByName("preview shown")[0]?.startTime ?? ended;
    return { preview: (previewed - started) / 1000, exact: (ended - started) / 1000 };
  });
}

/** The page beside the command, both with no flags, on a JPEG copy of the blurred picture. */
export async function timeBrowser(blurred: string): Promise<void> {
  if (!findChromium()) return console.log(`\n${NO_CHROMIUM}.`);
  const jpeg = `${blurred}.jpg`;
  await writePicture(jpeg, (await readPicture(blurred)).pages);
  const command = await secondsOf(() => execFileSync(process.execPath, [COMMAND, jpeg, "--quiet"]));
  const printRow = table("In Chromium, on a JPEG", ["step", "seconds", "times the command"]);
  const print = (step: string, seconds: number, isWhole = false) =>
    printRow([step, seconds.toFixed(2), isWhole ? (seconds / command).toFixed(2) : ""]);
  print("the command", command);
  await withViewedPage([COMMAND, "view"], {}, async (page) => {
    const { firstTile, whole } = await timeOpening(page, jpeg);
    print("the first restored tile", firstTile);
    print("the whole picture", whole, true);
    print("the whole picture, and saving it", whole + (await secondsOf(() => saveFrom(page))), true);
    await zoomToView(page);
    const redraws: { preview: number; exact: number }[] = [];
    while (redraws.length < REDRAWS) redraws.push(await timeRedraw(page));
    for (const kind of ["preview", "exact"] as const) {
      const median = redraws.map((redraw) => redraw[kind]).sort((a, b) => a - b)[REDRAWS >> 1];
      print(`a redraw of ${VIEW.width}×${VIEW.height} at 100%: ${kind}, the median of ${REDRAWS}`, median);
    }
  });
}
