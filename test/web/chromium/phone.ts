import { describe, expect, test } from "vitest";
import { readPicture } from "../../../src/io/index.js";
import { saveFrom, untilRestored } from "../../support/chromium.js";
import {
  blurredScene,
  choose,
  openPage,
  PHONE,
  setRadius,
  touch,
  typeInto,
  untilShown,
  writeFiles,
} from "../support.js";
import { newPage } from "./browser.js";

const SCREENS = [
  [320, 568],
  [390, 720],
  [568, 320],
  [720, 390],
];

/** Headless Chromium on Linux has no share sheet. This one refuses once, as a phone does long after the tap. */
function offerSharing() {
  window.offers = [];
  navigator.canShare = () => true;
  navigator.share = async ({ files }) => {
    if (window.offers.push(files[0]) === 1) throw new DOMException("too late", "NotAllowedError");
  };
}

async function openOnPhone(name = "a.png", options = {}) {
  const opened = await openPage(newPage, { ...PHONE, beforeLoad: offerSharing, ...options });
  await choose(opened.page, opened.cwd, name, blurredScene(24, 16));
  return opened;
}

/** One finger, from a share of the way across an element. */
async function swipe(page, selector, share, [dx, dy]) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  const steps = [0, 0.05, 0.1, 0.2, 0.4, 0.7, 1].map((t) => [
    [x + share * width + t * dx, y + height / 2 + t * dy],
  ]);
  await touch(page, steps);
}

/** Those of the selectors that are cut off or covered, at a corner or at the other. */
function outOfSight(page, selectors) {
  return page.evaluate((selectors) => {
    return selectors.filter((selector) => {
      const target = document.querySelector(selector);
      const { left, top, right, bottom } = target.getBoundingClientRect();
      const hits = [
        document.elementFromPoint(left + 5, top + 5),
        document.elementFromPoint(right - 5, bottom - 5),
      ];
      return !hits.every((hit) => target.contains(hit));
    });
  }, selectors);
}

describe.skipIf(!newPage)("the page on a phone", () => {
  test("scrolls under a finger that starts on a control, ignores two, and follows one that goes sideways", async () => {
    const { page } = await openOnPhone();
    await setRadius(page, 2);
    await typeInto(page, "Strength", 4);
    const line = await page.textContent("#command");
    const scrollTo = (selector) =>
      page.$eval(selector, (target) => target.scrollIntoView({ block: "start" }));
    const scrolled = () => page.$eval("#panel", ({ scrollTop }) => scrollTop);
    for (const control of ["#psf", "#strength .track"]) {
      await scrollTo(control);
      const before = await scrolled();
      await swipe(page, control, 0.15, [25, -70]);
      expect(await scrolled()).toBeGreaterThan(before);
      expect(await page.textContent("#command")).toBe(line);
    }
    await scrollTo("#strength .track");
    const { x, y, width, height } = await page.locator("#strength .track").boundingBox();
    const pair = (apart) => [-apart, apart].map((dx) => [x + width / 2 + dx, y + height / 2]);
    await touch(page, [pair(20).slice(0, 1), pair(20), pair(40), pair(70)]);
    expect(await page.textContent("#command")).toBe(line);
    await swipe(page, "#strength .track", 0.8, [-250, 4]);
    expect(await page.textContent("#command")).toBe("restore a.png --psf disk:2 --strength 0.13");
    await scrollTo("#psf");
    await swipe(page, "#psf", 0.65, [25, 0]);
    expect(Number(await page.getByLabel("Radius, as a number").inputValue())).toBeGreaterThan(4);
  });

  test("zooms by a pinch, which leaves the divider where it was", async () => {
    const { page, cwd } = await openPage(newPage, PHONE);
    await choose(page, cwd, "a.png", blurredScene(180, 16));
    await setRadius(page, 2);
    await untilRestored(page);
    const { x, y, width, height } = await page.locator("#frame").boundingBox();
    const at = (...offsets) => offsets.map((offset) => [x + width / 2 + offset, y + height / 2]);
    await touch(page, [at(-40), at(-60), at(-60, 30), at(-80, 60), at(-120, 110)]);
    expect([await page.isVisible(".pannable"), await page.inputValue("#slider")]).toEqual([true, "50"]);
    await touch(page, [at(0), at(0, 60), at(-30, 90), at(-60, 120)]);
    expect(await page.inputValue("#slider")).toBe("50");
    await touch(page, [at(0), at(30), at(90)]);
    expect(Number(await page.inputValue("#slider"))).toBeGreaterThan(65);
  });

  test("keeps the picture, Save and what a message points to in sight, with controls for a finger", async () => {
    const { page, cwd } = await openOnPhone(`${"long name ".repeat(9)}.png`, { isShared: false });
    await page.setInputFiles("#chooser", await writeFiles(cwd, { "b.png": blurredScene(24, 16) }));
    await untilShown(page, "b.png");
    await untilRestored(page);
    for (const [width, height] of SCREENS) {
      await page.setViewportSize({ width, height });
      await page.evaluate(() => new Promise((laidOut) => requestAnimationFrame(() => setTimeout(laidOut))));
      const wanted = [
        "#home",
        "#open",
        "#strip [aria-current=true]",
        "#stage",
        "#tools",
        "#explanation",
        "#kinds",
        "#share",
        "#save-all",
        "#save",
      ];
      expect([width, await outOfSight(page, wanted)]).toEqual([width, []]);
    }
    await setRadius(page, 2);
    const tooSmall = await page.$$eval("button, .segments span, .track, [type=text]", (controls) =>
      controls
        .filter(
          ({ offsetWidth, offsetHeight }) => offsetWidth > 0 && Math.min(offsetWidth, offsetHeight) < 44,
        )
        .map(({ outerHTML }) => outerHTML),
    );
    expect(tooSmall).toEqual([]);
    const groundIn = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    };
    expect((await groundIn("light")) - (await groundIn("dark"))).toBeGreaterThan(150);
  });

  test("shares the file that it would save", async () => {
    const { page } = await openOnPhone();
    await setRadius(page, 2);
    await untilRestored(page);
    for (const status of ["Ready: press Share again", "Shared"]) {
      await page.tap("#share");
      await page.waitForSelector(`#status:text-is('${status}')`);
    }
    const [name, type, bytes] = await page.evaluate(async () => {
      const file = window.offers[1];
      return [file.name, file.type, [...new Uint8Array(await file.arrayBuffer())]];
    });
    expect([name, type]).toEqual(["a.restored.png", "image/png"]);
    const saved = await readPicture(await (await saveFrom(page)).path());
    expect((await readPicture(Uint8Array.from(bytes))).pages).toEqual(saved.pages);
  });
});
