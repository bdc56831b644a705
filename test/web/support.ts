import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { areIdentical } from "../../src/compare/identical.js";
import { parseModel } from "../../src/engine/psf/spec.js";
import { readPicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { saveFrom } from "../support/chromium.js";
import { runCommand } from "../support/command.js";

/** A static host at its plainest: the folder lies under a path of its own, and only scripts are given a type. */
export async function hostFolder(folder) {
  const server = createServer(async ({ url }, response) => {
    const name = url.replace("/some/path/", "") || "index.html";
    if (name.endsWith(".js")) response.setHeader("Content-Type", "text/javascript");
    response.end(await readFile(join(folder, name)).catch(() => ""));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/some/path/`;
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
