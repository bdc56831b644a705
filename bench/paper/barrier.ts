import { psnr } from "../../src/compare/metrics.js";
import type { RawImage } from "../../src/engine/image.js";
import { diskPsf } from "../../src/engine/psf/models.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { table } from "../measure.js";
import { restoreOneTile } from "../one-tile.js";
import { linearAxis, powerAxis, type Series, writePlot } from "./plot.js";

/** Small enough to be one tile. */
const SIDE = 256;
const PSF = diskPsf(3);
const NOISE = 0.01;
/** Enough to settle on the central path, so that what is measured is ρ and not the stop rule. */
const ITERATIONS = 300;
/** ρ = n / tolerance, but at least the note's n + √n, which the first of these gives. */
const TOLERANCES = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
/** The dark picture is the scene less this level, which turns much of it pure black. */
const DARKENING = 110;

/** The effect of ρ on a restored picture. */
export function runBarrier(plotPath: string): void {
  const scene = drawScene(SIDE, SIDE, { channels: 1, seed: 1 });
  const dark = { ...scene, data: Uint8Array.from(scene.data, (level) => Math.max(0, level - DARKENING)) };
  const [ofScene, ofDark] = [scene, dark].map(restoreAtEachRho);
  const blacks = [...dark.data.keys()].filter((at) => dark.data[at] === 0);
  const printRow = table(
    `ρ and a picture (the dark one is ${Math.round((100 * blacks.length) / SIDE ** 2)}% black)`,
    ["ρ / n", "scene, dB", "dark scene, dB", "its black, mean level"],
  );
  for (const [k, { ratio, decibels }] of ofScene.entries()) {
    const black = blacks.reduce((sum, at) => sum + ofDark[k].pixels.data[at], 0) / blacks.length;
    printRow([ratio, decibels.toFixed(2), ofDark[k].decibels.toFixed(2), black.toFixed(2)]);
  }
  const series = Object.entries({ scene: ofScene, "dark scene": ofDark }).map(
    ([name, runs]): Series => ({ name, points: runs.map(({ ratio, decibels }) => [ratio, decibels]) }),
  );
  writePlot(plotPath, [
    {
      title: "The barrier's weight and a picture",
      x: powerAxis("ρ / n", 0, TOLERANCES.length - 1),
      y: linearAxis(
        "PSNR, dB",
        [...ofScene, ...ofDark].map(({ decibels }) => decibels),
      ),
      series,
    },
  ]);
}

function restoreAtEachRho(truth: RawImage) {
  const source = blurImage(truth, PSF, { noise: NOISE });
  return TOLERANCES.map((barrierTolerance) => {
    const pixels = restoreOneTile(
      source,
      { psf: PSF, noise: NOISE },
      { iterations: ITERATIONS, barrierTolerance },
    );
    return { ratio: Math.round(1 / barrierTolerance), pixels, decibels: psnr(truth, pixels) };
  });
}
