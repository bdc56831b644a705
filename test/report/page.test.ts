import { copyFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { diskPsf } from "../../src/engine/psf/models.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { problemEntry } from "../../src/report/entry.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { useBrowser } from "../support/browser.js";
import { runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { flatImage, withBlock } from "../support/marks.js";
import { addressOf, comparisonReport, dataIn, frameOf, levelsAcross, press, reportOf } from "./support.js";

const newPage = useBrowser();
const open = (folder, options) => newPage(addressOf(folder), { offline: true, isShared: true, ...options });
const [DARK, LIGHT] = [60, 180];
const grey = (width, height, level) => flatImage(Uint8Array, width, height, [level]);
const darkAndLight = (width, height) =>
  comparisonReport({ "a.png": [DARK, LIGHT].map((level) => grey(width, height, level)) });
const sliderOf = (page) => page.$eval("#slider", (slider) => Math.round(slider.valueAsNumber));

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
    const { page } = await open(await darkAndLight(300, 200));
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
    const { page } = await open(await darkAndLight(2400, 900));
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
      ["#frame", ".diff .outline"].map((id) => page.locator(id).boundingBox()),
    );
    expect(await page.isVisible(".diff .outline")).toBe(true);
    expect(Math.abs(mark.x - frame.x - frame.width / 2)).toBeLessThan(2);
    expect(Math.abs(mark.y - frame.y - frame.height / 2)).toBeLessThan(2);
  });

  test("reaches every control by Tab", async () => {
    const { page } = await open(await darkAndLight(30, 20));
    const reached = [];
    for (let step = 0; step < 10; step++) {
      await press(page, "Tab");
      reached.push(
        await page.evaluate(
          () =>
            document.activeElement.id || document.activeElement.name || document.activeElement.textContent,
        ),
      );
    }
    expect(reached).toEqual([
      "made",
      "1 different",
      "search",
      "list",
      "previous-area",
      "next-area",
      "view",
      "zoom",
      "picture",
      "slider",
    ]);
  });

  test("shows any name as text, and returns to it after a reload", async () => {
    const names = [
      "</script><b id=injected>",
      "<!--<script>",
      "\"'><img id=injected>",
      "$& &amp; 100% #?",
      "写真\u2028 é",
    ];
    const folder = await reportOf(names.map((name) => problemEntry(name, "failed", `about ${name}`)));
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
    const folder = await darkAndLight(30, 20);
    const [model] = dataIn(folder).entries;
    const entries = Array.from({ length: 1000 }, (_, n) => {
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
    const { page, requests } = await open(await reportOf(entries, folder));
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

  test("shows the new pictures when it is written again behind a server that lets them be cached", async () => {
    const cwd = scratchFolder();
    const write = (level) =>
      comparisonReport({ "a.png": [grey(30, 20, DARK), grey(30, 20, level)] }, {}, cwd);
    const folder = await write(LIGHT);
    const server = createServer(({ url }, response) => {
      const isPage = url.endsWith(".html");
      response.writeHead(200, isPage ? { "content-type": "text/html" } : { "cache-control": "max-age=3600" });
      response.end(readFileSync(join(folder, url)));
    });
    onTestFinished(() => void server.close());
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const { page } = await newPage(`http://127.0.0.1:${server.address().port}/index.html`);
    expect(await levelsAcross(page, [0.8])).toEqual([LIGHT]);
    await write(240);
    await page.reload();
    expect(await levelsAcross(page, [0.8])).toEqual([240]);
  });

  test("shows a faint change in a large pair exactly, with nothing of its own on top", async () => {
    const expected = flatImage(Uint8Array, 1920, 1080, [120, 130, 140]);
    const actual = withBlock(
      expected,
      { left: 860, top: 480, width: 200, height: 120 },
      (value, k) => value + Number(k === 2),
    );
    const { page } = await open(await comparisonReport({ "a.png": [expected, actual] }));
    await press(page, "z");
    const { data, width, channels } = await frameOf(page);
    const counts = {};
    // A screenshot's first and last rows may lie outside the frame.
    for (let at = width * channels; at < data.length - width * channels; at += channels) {
      const colour = data.subarray(at, at + 3).join();
      counts[colour] = (counts[colour] ?? 0) + 1;
    }
    // The slider stands in the middle of the change.
    expect(counts).toEqual({ "120,130,140": expect.any(Number), "120,130,141": expect.closeTo(12_000, -3) });
  });

  test("marks each of scattered changes, and steps between them", async () => {
    const places = [
      [1300, 300],
      [200, 500],
      [900, 700],
    ];
    const expected = grey(1600, 1000, DARK);
    const actual = places.reduce(
      (image, [left, top]) => withBlock(image, { left, top, width: 3, height: 3 }, () => LIGHT),
      expected,
    );
    const { page } = await open(await comparisonReport({ "a.png": [expected, actual] }));
    await press(page, "d");
    expect(await page.locator(".outline:visible").count()).toBe(3);
    const middle = async () => {
      const [frame, image] = await Promise.all(
        ["#frame", ".diff img"].map((part) => page.locator(part).boundingBox()),
      );
      const at = (axis, side) =>
        Math.floor(((frame[axis] + frame[side] / 2 - image[axis]) * 1600) / image.width) - 1;
      return [await page.textContent("#area-count"), at("x", "width"), at("y", "height")];
    };
    for (const [key, index] of [
      ["n", 0],
      ["n", 1],
      ["p", 0],
      ["p", 2],
    ]) {
      await press(page, key);
      expect(await middle()).toEqual([`${index + 1} of 3`, ...places[index]]);
    }
    await page.click("#next-area");
    expect(await middle()).toEqual(["1 of 3", ...places[0]]);
  });

  test("has a difference for a pair that passes within a tolerance, and advice for one that fails", async () => {
    const pictures = { "near.png": [100, 105], "far.png": [100, 200] };
    for (const name in pictures) pictures[name] = pictures[name].map((level) => grey(30, 20, level));
    const { page } = await open(await comparisonReport(pictures, { threshold: 0.1 }));
    expect(await page.textContent("#details code")).toBe(
      "restore compare '…/old/far.png' '…/new/far.png' --update",
    );
    await press(page, "ArrowDown", "d");
    expect([await page.textContent("#status"), await page.locator("#details code").count()]).toEqual([
      "same",
      0,
    ]);
    expect([...(await frameOf(page)).data.subarray(0, 3)]).toEqual([255, 176, 0]);
  });

  test("keeps the footer's keys after a click or a drag", async () => {
    const large = [DARK, LIGHT].map((level) => grey(900, 900, level));
    const { page } = await open(await comparisonReport({ "a.png": large, "b.png": large }));
    const drag = async () => {
      const { x, y } = await page.locator("#frame").boundingBox();
      await page.mouse.move(x + 50, y + 50);
      await page.mouse.down();
      await page.mouse.move(x + 90, y + 90);
      await page.mouse.up();
    };
    for (const act of [() => page.click("text=200%"), drag, () => page.click("#tools >> text=Slider")]) {
      await act();
      const before = await sliderOf(page);
      await press(page, "ArrowRight", "ArrowDown");
      expect([await sliderOf(page), await page.textContent("#name")]).toEqual([before + 5, "b.png"]);
      expect(await page.isChecked("[name=zoom][value='2']")).toBe(true);
      await press(page, "ArrowUp");
    }
  });

  test("filters without accents, and opens no other picture for an unknown name", async () => {
    const names = ["a.png", "Café.png".normalize("NFD"), "cafétéria.png"];
    const { page } = await open(await reportOf(names.map((name) => problemEntry(name, "failed", ""))));
    for (const typed of ["cafe", "CAFÉ"]) {
      await page.fill("#search", typed);
      expect(await page.locator("#list .name").allTextContents()).toEqual(names.slice(1));
    }
    const heading = async (picture) => {
      await page.goto(`${page.url().split("#")[0]}#${new URLSearchParams({ picture })}`);
      await page.reload();
      return [await page.textContent("#status"), await page.textContent("#name")];
    };
    expect(await heading("Café.png")).toEqual(["failed", names[1]]);
    expect(await heading("gone.png")).toEqual(["not found", "gone.png"]);
    expect(await page.locator("[aria-selected=true]").count()).toBe(0);
  });

  test("sorts by blur and by confidence, with the pictures that have neither last", async () => {
    const measures = {
      a: undefined,
      b: { blurSize: 2, confidence: 0.9 },
      c: { blurSize: 0 },
      d: { blurSize: 11, confidence: 0.3 },
    };
    const entries = Object.entries(measures).map(([name, measures]) => ({
      ...problemEntry(name, "restored", ""),
      measures,
    }));
    const { page } = await open(await reportOf(entries));
    const orders = {};
    for (const label of await page.locator("#order option").allTextContents()) {
      await page.selectOption("#order", { label });
      orders[label] = (await page.locator("#list .name").allTextContents()).join("");
    }
    expect(orders).toEqual({
      "By status": "abcd",
      "Most blurred": "dbca",
      Sharpest: "cbda",
      "Most confident": "bdac",
      "Least confident": "dbac",
    });
  });

  test.each([
    [375, 600],
    [667, 320],
    [844, 390],
  ])(
    "on a phone of %i×%i shows several rows and all figures, and scrolls without sliding",
    async (width, height) => {
      const pair = [DARK, LIGHT].map((level) => grey(400, 300, level));
      const folder = await comparisonReport(
        Object.fromEntries([..."abcdef"].map((name) => [`${name}.png`, pair])),
      );
      const { page } = await open(folder, {
        viewport: { width, height },
        hasTouch: true,
        isMobile: true,
        isShared: false,
      });
      const [list, row] = await Promise.all(["#list", "#row-0"].map((id) => page.locator(id).boundingBox()));
      expect(list.height / row.height).toBeGreaterThanOrEqual(height > 350 ? 4 : 3);
      const hidden = ({ scrollWidth, clientWidth, scrollHeight, clientHeight }) => [
        scrollWidth - clientWidth,
        scrollHeight - clientHeight,
      ];
      expect([await page.$eval("#details", hidden), (await page.$eval("html", hidden))[0]]).toEqual([
        [0, 0],
        0,
      ]);

      const frame = await page.locator("#frame").boundingBox();
      expect(frame.height).toBeGreaterThan(140);
      const [x, y] = [frame.x + frame.width / 5, Math.min(frame.y + 100, height - 10)];
      const touch = await page.context().newCDPSession(page);
      for (const [step, type] of ["touchStart", "touchMove", "touchMove", "touchMove", "touchEnd"].entries())
        await touch.send("Input.dispatchTouchEvent", {
          type,
          touchPoints: step < 4 ? [{ x: x + step, y: y - 25 * step }] : [],
        });
      await page.waitForFunction(() => scrollY > 0);
      expect(await sliderOf(page)).toBe(50);
    },
  );
});
