import { rmSync } from "node:fs";
import { join } from "node:path";
import type { RawImage } from "../../src/engine/image.js";
import { volumeOperator } from "../../src/engine/problem/operator/volume.js";
import { opticalPsf } from "../../src/engine/psf/volume/optics.js";
import { cutOut, planeOf, type Triple, triple, type Volume } from "../../src/engine/volume/volume.js";
import { Plane, scoped } from "../../src/engine/wasm/memory.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { saveVolumePsf } from "../../src/io/psf/save.js";
import { blurVolume, drawCell, record } from "../../src/simulate/specimens.js";
import { table } from "../measure.js";
import { findPython, measure, pathOf, RESTORE } from "./commands.js";

const SMALL: Triple = [192, 192, 40];
/** Ten times the voxels. */
const LARGE: Triple = [608, 608, 40];
/** Light from this far outside the frame blurs in. */
const RIM: Triple = [24, 24, 6];
const VESICLE_PHOTONS = 100_000;
const SENSOR = { gain: 1, offset: 100, readNoise: 2 };
const FFT_SIZES: Triple[] = [
  [128, 128, 32],
  [240, 240, 80],
  [360, 360, 128],
];
const FFT_REPEATS = 5;

/** The 3-D FFT, and whole commands on a widefield stack at two sizes. */
export async function timeStacks(folder: string, withPeers: boolean): Promise<void> {
  const psf = opticalPsf(
    "widefield",
    { aperture: 1.4, wavelength: 520, index: 1.515 },
    { xy: 100, z: 250 },
    32,
  );
  const light = psf.data.reduce((sum, value) => sum + value);
  psf.data = psf.data.map((value) => value / light);
  timeFft(psf);
  const [input, kernel, output] = ["stack.tif", "psf.tif", "restored.tif"].map((name) => join(folder, name));
  await saveVolumePsf(kernel, psf);
  const ours = [...RESTORE, input, "-o", output, "--psf", kernel, "--depth", "float"];
  const python = withPeers && findPython();
  const peer = python && [python, pathOf("stack-peer.py"), input, kernel, output, String(SENSOR.offset)];

  const printRow = table("Stacks", ["stack", "command", "seconds", "peak MB", "signal to error, dB"]);
  for (const size of [SMALL, LARGE]) {
    const { truth, pages } = shoot(size, psf);
    await writePicture(input, pages);
    printRow([size.join("×"), "the input", "", "", signalToError(pages, truth)]);
    const entrants = {
      restore: ours,
      ...(peer && size === SMALL && { "scikit-image Richardson-Lucy, 30": peer }),
    };
    for (const [name, words] of Object.entries(entrants)) {
      rmSync(output, { force: true });
      const { seconds, megabytes } = measure(words);
      const score = signalToError((await readPicture(output)).pages, truth);
      printRow([size.join("×"), name, seconds.toFixed(2), megabytes?.toFixed(0) ?? "", score]);
    }
  }
}

function shoot(size: Triple, psf: Volume): { truth: Volume; pages: RawImage[] } {
  const cell = drawCell(
    triple((axis) => size[axis] + 2 * RIM[axis]),
    VESICLE_PHOTONS,
  );
  const frame = { from: RIM, to: triple((axis) => size[axis] + RIM[axis]) };
  return { truth: cutOut(cell, frame), pages: record(cutOut(blurVolume(cell, psf), frame), SENSOR) };
}

function signalToError(pages: RawImage[], truth: Volume): string {
  let [signal, error] = [0, 0];
  for (const [z, { data }] of pages.entries()) {
    for (const [at, photons] of planeOf(truth, z).entries()) {
      signal += photons ** 2;
      error += ((data[at] - SENSOR.offset) / SENSOR.gain - photons) ** 2;
    }
  }
  return (10 * Math.log10(signal / error)).toFixed(2);
}

function timeFft(psf: Volume): void {
  const printRow = table(`3-D FFT convolution, there and back: the best of ${FFT_REPEATS}`, [
    "size",
    "ns a voxel",
  ]);
  for (const [width, height, depth] of FFT_SIZES) {
    const times = scoped(() => {
      const reach = Math.min(psf.depth >> 1, (depth >> 1) - 1);
      const blur = volumeOperator(psf, { width, height, depth, margin: 0, length: depth, reach });
      const volume = new Plane(width, height * depth);
      volume.samples.fill(1);
      return Array.from({ length: FFT_REPEATS }, () => {
        const started = performance.now();
        blur.apply(volume, volume);
        return performance.now() - started;
      });
    });
    printRow([
      `${width}×${height}×${depth}`,
      ((1e6 * Math.min(...times)) / (width * height * depth)).toFixed(2),
    ]);
  }
}
