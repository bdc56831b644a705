import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, test } from "vitest";
import { toRgba } from "../../../src/compare/display.js";
import { estimateBlur, restore } from "../../../src/index.js";
import { ROOT, userProject } from "../../support/project.js";
import { blurredScene, hostFolder } from "../support.js";
import { newPage } from "./browser.js";

test.skipIf(!newPage)(
  "potential-restore/browser, bundled by Vite, gives the Node library's results",
  async () => {
    const [, example] = /^```js\n(.*?)^```/ms.exec(readFileSync(join(ROOT, "docs/browser.md"), "utf8"));
    const root = userProject({
      "index.html": '<script type="module" src="main.js"></script>',
      "example.js": example,
      "main.js": `import * as library from "potential-restore/browser";
      import { sharpen } from "./example.js";
      Object.assign(window, { library, sharpen });`,
    });
    await build({ root, base: "./", logLevel: "error", configFile: false });
    const { page } = await newPage(await hostFolder(join(root, "dist")));
    const scene = blurredScene(128, 128);
    const input = { ...scene, channels: 4, data: toRgba(scene) };

    const inBrowser = await page.evaluate(async (samples) => {
      const { restore, estimateBlur, RestoreError } = window.library;
      const picture = new ImageData(Uint8ClampedArray.from(samples), 128);
      const canvas = Object.assign(document.createElement("canvas"), { width: 128, height: 128 });
      const context = canvas.getContext("2d");
      context.putImageData(picture, 0, 0);
      const controller = new AbortController();
      const aborted = { signal: controller.signal, onProgress: () => controller.abort("enough") };
      const refusals = [
        restore(picture, aborted),
        restore(picture, { psf: "disk:0" }),
        restore("a.png"),
        estimateBlur(picture, { signal: AbortSignal.abort("never mind") }),
      ].map((call) => call.catch((error) => (error instanceof RestoreError ? error.code : error)));
      const [{ blur }] = await Promise.all([
        estimateBlur(picture, { family: "disk" }),
        window.sharpen(canvas),
      ]);
      return {
        refusals: await Promise.all(refusals),
        blur: blur.description,
        pixels: context.getImageData(0, 0, 128, 128).data.join(),
      };
    }, Array.from(input.data));

    expect(inBrowser.refusals).toEqual(["enough", "INVALID_PSF", "UNSUPPORTED_INPUT", "never mind"]);
    expect(inBrowser.blur).toBe((await estimateBlur(input, { family: "disk" })).blur.description);
    expect(inBrowser.pixels === (await restore(input, { strength: 1.5 })).image.data.join()).toBe(true);
  },
);
