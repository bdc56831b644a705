import { copyFileSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { diskPsf } from "../../src/engine/psf/models.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { comparisonEntry } from "../../src/report/comparison.js";
import { problemEntry } from "../../src/report/entry.js";
import { openReport } from "../../src/report/report.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { useBrowser } from "../support/browser.js";
import { runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { flatImage, withBlock } from "../support/marks.js";

const newPage = useBrowser();
const open = (folder) => newPage(pathToFileURL(join(folder, "index.html")).href, { offline: true });
const [DARK, LIGHT] = [60, 180];

async function reportOf(makeEntries) {
  const folder = scratchFolder();
  const report = await openReport(folder, "compare");
  report.add(await makeEntries(folder));
  await report.close();
  return folder;
}

function darkAndLight(folder, width, height) {
  const [expected, actual] = [DARK, LIGHT].map((level) => flatImage(Uint8Array, width, height, [level]));
  return comparisonEntry(folder, { name: "a.png", status: "different", summary: "", expected, actual });
}

/** The red sample that the screen shows at each of these fractions of the way across the picture. */
async function levelsAcross(page, fractions, down = 0.8) {
  await page.evaluate(() =>
    Promise.all([...document.querySelectorAll("#picture img")].map((image) => image.decode())),
  );
  const { data, width, height, channels } = (await readPicture(await page.locator("#frame").screenshot()))
    .pages[0];
  return fractions.map(
    (across) => data[(Math.floor(height * down) * width + Math.floor(width * across)) * channels],
  );
}

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

describe.skipIf(!newPage)("the report's page", () => {
  test("shows a restored folder: failures first, then the PSF, the plots and the figures", async () => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, "in"));
    await writePicture(join(cwd, "in/a.png"), [blurImage(drawScene(96, 64), diskPsf(2), { noise: 0.005 })]);
    writeFileSync(join(cwd, "in/z.png"), "no");
    const run = await runCommand(
      ["in", "-o", "out", "--psf", "disk:2", "--iterations", "12", "--report", "made"],
      { cwd },
    );
    expect(run.code).toBe(1);
    renameSync(join(cwd, "made"), join(cwd, "moved #1"));

    const { page } = await open(join(cwd, "moved #1"));
    expect(await page.locator("#list b").allTextContents()).toEqual(["failed", "restored"]);
    expect(await page.textContent("#name")).toContain("z.png");
    await press(page, "ArrowDown");
    expect(await page.textContent("#summary")).toBe("disk:2");
    expect(await page.textContent("#details")).toMatch(
      /96×64, 8-bit colour.*Noise.*Iterations12.*Objective f.*Potential φ/s,
    );
    expect(await page.locator("#details polyline").count()).toBe(2);
    expect(await page.$eval("#psf", (image) => image.decode().then(() => image.naturalWidth))).toBe(5);
    const shown = await readPicture(join(cwd, "moved #1", await page.getAttribute(".after img", "src")));
    expect(shown.pages).toEqual((await readPicture(join(cwd, "out/a.png"))).pages);
  });

  test("moves its slider by keyboard and by mouse, and flips", async () => {
    const { page } = await open(await reportOf(async (folder) => [await darkAndLight(folder, 300, 200)]));
    const places = [0.2, 0.4, 0.6, 0.8];
    expect(await levelsAcross(page, places)).toEqual([DARK, DARK, LIGHT, LIGHT]);
    await press(page, ...Array(4).fill("ArrowLeft"));
    expect(await levelsAcross(page, places)).toEqual([DARK, LIGHT, LIGHT, LIGHT]);
    const { x, y, width } = await page.locator("#frame").boundingBox();
    await page.mouse.move(x + 0.3 * width, y + 60);
    await page.mouse.down();
    await page.mouse.move(x + 0.7 * width, y + 60);
    await page.mouse.up();
    expect(await levelsAcross(page, places)).toEqual([DARK, DARK, DARK, LIGHT]);
    await press(page, "f");
    expect(await levelsAcross(page, places)).toEqual(Array(4).fill(DARK));
    await press(page, "f");
    expect(await levelsAcross(page, places)).toEqual(Array(4).fill(LIGHT));
  });

  test("shows a large picture at 100%, and keeps the slider in place while it pans", async () => {
    const { page } = await open(await reportOf(async (folder) => [await darkAndLight(folder, 2400, 900)]));
    const box = () => page.locator(".after img").boundingBox();
    expect((await box()).width).toBeLessThan(1280);
    await press(page, "z");
    const centred = await box();
    expect([centred.width, centred.height]).toEqual([2400, 900]);
    await press(page, "Shift+ArrowRight", "Shift+ArrowRight");
    expect((await box()).x).toBe(centred.x - 160);
    expect(await levelsAcross(page, [0.45, 0.55])).toEqual([DARK, LIGHT]);
  });

  test("leads to a single changed pixel of a large picture", async () => {
    const cwd = scratchFolder();
    const expected = flatImage(Uint16Array, 1600, 1200, [30000]);
    await writePicture(join(cwd, "a.png"), [expected]);
    await writePicture(join(cwd, "b.png"), [
      withBlock(expected, { left: 1100, top: 400, width: 1, height: 1 }, () => 30001),
    ]);
    await runCommand(["compare", "a.png", "b.png", "--report", "report"], { cwd });
    const { page } = await open(join(cwd, "report"));
    expect(await page.textContent("#details")).toContain("1×1 at 1100, 400");
    await press(page, "d", "z");
    const [frame, mark] = await Promise.all(
      ["#frame", "#outline"].map((id) => page.locator(id).boundingBox()),
    );
    expect(await page.isVisible("#outline")).toBe(true);
    expect(Math.abs(mark.x - frame.x - frame.width / 2)).toBeLessThan(2);
    expect(Math.abs(mark.y - frame.y - frame.height / 2)).toBeLessThan(2);
  });

  test("reaches every control by Tab", async () => {
    const { page } = await open(await reportOf(async (folder) => [await darkAndLight(folder, 30, 20)]));
    const reached = [];
    for (let step = 0; step < 7; step++) {
      await press(page, "Tab");
      reached.push(
        await page.evaluate(
          () =>
            document.activeElement.id || document.activeElement.name || document.activeElement.textContent,
        ),
      );
    }
    expect(reached).toEqual(["1 different", "search", "list", "view", "zoom", "picture", "slider"]);
  });

  test("shows any name as text, and returns to it after a reload", async () => {
    const names = [
      "</script><b id=injected>",
      "<!--<script>",
      "\"'><img id=injected>",
      "$& &amp; 100% #?",
      "写真\u2028 é",
    ];
    const folder = await reportOf(() => names.map((name) => problemEntry(name, "failed", `about ${name}`)));
    const { page } = await open(folder);
    const listed = await page.locator("#list .name").allTextContents();
    expect(listed.toSorted()).toEqual(names.toSorted());
    for (const name of listed) {
      await page.reload();
      expect([await page.textContent("#name"), await page.textContent("#summary")]).toEqual([
        name,
        `about ${name}`,
      ]);
      expect(await page.locator("#injected").count()).toBe(0);
      await press(page, "ArrowDown");
    }
  });

  test("loads few of 1,000 pictures, and filters them", async () => {
    const folder = await reportOf(async (folder) => {
      const model = await darkAndLight(folder, 30, 20);
      return Array.from({ length: 1000 }, (_, n) => {
        const pictures = Object.entries(model.pictures).map(([role, picture]) => {
          const url = picture.url.replace(".png", `-${n}.png`);
          copyFileSync(join(folder, picture.url), join(folder, url));
          return [role, { ...picture, url }];
        });
        return {
          ...model,
          name: `scan ${n}.png`,
          status: n === 500 ? "different" : "same",
          pictures: Object.fromEntries(pictures),
        };
      });
    });
    const { page, requests } = await open(folder);
    const nameAfter = (...keys) => press(page, ...keys).then(() => page.textContent("#name"));
    expect(await nameAfter()).toBe("scan 500.png");
    expect(await nameAfter("End")).toBe("scan 999.png");
    expect(await nameAfter("/", ..."N 73")).toBe("scan 73.png");
    expect(await nameAfter("Enter", "ArrowDown")).toBe("scan 730.png");
    expect(requests.length).toBeLessThan(300);
    await page.fill("#search", "");
    await page.click("#filters .different");
    expect(await page.locator("#list .name").allTextContents()).toEqual(["scan 500.png"]);
  });
});
