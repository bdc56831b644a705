import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import sharp from "sharp";
import { expect, onTestFinished } from "vitest";
import { areIdentical } from "../../src/compare/identical.js";
import { parseModel } from "../../src/engine/psf/spec.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { saveFrom } from "../support/chromium.js";
import { runCommand, startCommand, until } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { ROOT } from "../support/project.js";

export const SITE = join(ROOT, "dist/web");
export const PHONE = { viewport: { width: 390, height: 720 }, isMobile: true, hasTouch: true };
/** The screen's colours pass through 8 bits of Display P3. */
export const SHOWN_PSNR = 42;

export const sharpOf = ({ data, ...raw }) => sharp(data, { raw });

/** A static host at its plainest: the folder lies under a path of its own, and only scripts are given a type. */
async function startHost(folder) {
  const server = createServer(async ({ url }, response) => {
    const name = url.replace("/some/path/", "") || "index.html";
    if (name.endsWith(".js")) response.setHeader("Content-Type", "text/javascript");
    response.end(await readFile(join(folder, name)).catch(() => ""));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { server: server.unref(), address: `http://127.0.0.1:${server.address().port}/some/path/` };
}

export async function hostFolder(folder) {
  const { server, address } = await startHost(folder);
  onTestFinished(() => void server.close().closeAllConnections());
  return address;
}

/** It outlives each test, as a shared tab does. */
let siteHost: ReturnType<typeof startHost> | undefined;

/** With no graphics card, animations and a large window take much of a test's time. */
export const STILL = { viewport: { width: 900, height: 600 }, reducedMotion: "reduce" };
/** The service worker would only fetch every file again for each test. */
const USUAL_TAB = { ...STILL, isShared: true, serviceWorkers: "block" };

/** `newPage` is `useBrowser`'s. */
export async function openPage(newPage, options = {}) {
  siteHost ??= startHost(SITE);
  const opened = await newPage((await siteHost).address, { ...USUAL_TAB, ...options });
  return { ...opened, cwd: scratchFolder() };
}

/** Runs in the page. Answers each search in the engine's place: the picture is left alone, and `regions` are suggested. */
export function skipSearches(regions = []) {
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (order) {
    if (order.name !== "prepare" || typeof order.input.blur !== "string") return post.call(this, order);
    setTimeout(() => this.onmessage({ data: { output: { blur: null, plan: null, notices: [], regions } } }));
  };
}

/** Options for a test that gives the blur by hand, and would only wait for the searches. */
export const BY_HAND = { beforeLoad: skipSearches };

/** Each content is a file's bytes, or samples to write in the format of the name. Returns the paths. */
export async function writeFiles(cwd, contents) {
  for (const [name, content] of Object.entries(contents)) {
    if (content instanceof Uint8Array) writeFileSync(join(cwd, name), content);
    else await writePicture(join(cwd, name), [content]);
  }
  return Object.keys(contents).map((name) => join(cwd, name));
}

/** Starts `restore view`, and returns the address that it prints. */
export async function startView(args, options = {}) {
  const { output, child } = startCommand(["view", ...args], options);
  await until(() => output.stdout.endsWith("\n") || child.exitCode !== null);
  expect(output.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/\?view\n$/);
  return new URL(output.stdout);
}

export const untilShown = (page, name) =>
  page.waitForFunction((name) => document.title.startsWith(name), name);

export async function choose(page, cwd, name, content) {
  await page.setInputFiles("#chooser", await writeFiles(cwd, { [name]: content }));
  await untilShown(page, name);
}

export async function goTo(page, name) {
  await page.click(`#strip button:has-text("${name}")`);
  await untilShown(page, name);
}

export async function typeInto(page, dial, text) {
  await page.getByLabel(`${dial}, as a number`).fill(String(text));
  await page.keyboard.press("Enter");
}

/** Gives the blur by hand, so that a test does not rest on what is found. */
export async function setRadius(page, radius) {
  await page.click("#kinds >> text=Focus");
  await typeInto(page, "Radius", radius);
}

/** Keeps the engine's tasks from its workers until the returned function is called. Files and previews go on. */
export async function holdWork(page) {
  await page.evaluate(() => {
    const post = Worker.prototype.postMessage;
    const held = [];
    Worker.prototype.postMessage = function (order) {
      if ([undefined, "decoderFor", "read", "write", "paint", "preview"].includes(order.name))
        post.call(this, order);
      else held.push(() => post.call(this, order));
    };
    window.letGo = () => {
      Worker.prototype.postMessage = post;
      for (const send of held) send();
    };
  });
  return () => page.evaluate(() => window.letGo());
}

/** Fingers that rest this long before they lift start no fling, which would swallow the next tap. */
const RESTING_MILLISECONDS = 100;

/** A real touch screen's events. Each step lists where the fingers are, as [x, y]. */
export async function touch(page, steps) {
  const screen = await page.context().newCDPSession(page);
  for (const [at, fingers] of steps.entries()) {
    const type = fingers.length > (steps[at - 1]?.length ?? 0) ? "touchStart" : "touchMove";
    await screen.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: fingers.map(([x, y], id) => ({ id, x, y })),
    });
  }
  await sleep(RESTING_MILLISECONDS);
  await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await page.evaluate(() => new Promise(requestAnimationFrame));
}

export function blurredScene(width, height, options = {}, psf = "disk:3") {
  return blurImage(drawScene(width, height, options), parseModel(psf).psf, { noise: 0.004 });
}

/** Saves from the page, and runs the command line that it shows, through a shell, in `cwd`. Returns both pictures. */
export async function savedAndCommanded(page, cwd) {
  const download = await saveFrom(page);
  const line = (await page.textContent("#command")).replace(/^restore/, '"$0" "$1"');
  expect(await runCommand([], { cwd, wrapper: ["sh", "-c", line] })).toMatchObject({ code: 0 });
  const name = download.suggestedFilename();
  return {
    name,
    saved: await readPicture(await download.path()),
    commanded: await readPicture(join(cwd, name)),
  };
}

export async function expectSavedAsCommanded(page, cwd) {
  const both = await savedAndCommanded(page, cwd);
  expect(areIdentical(both.saved.pages[0], both.commanded.pages[0])).toBe(true);
  return both;
}

/** What a layer of the viewer holds, as sRGB. */
export async function layerOf(page, layer) {
  const { text, ...size } = await page.$eval(`.${layer} canvas`, (canvas) => {
    const { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height, { colorSpace: "srgb" });
    return { width, height, text: data.filter((_, at) => at % 4 < 3).join() };
  });
  return { ...size, channels: 3, data: Uint8Array.from(text.split(",")) };
}
