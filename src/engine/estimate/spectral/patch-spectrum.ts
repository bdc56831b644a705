import type { Luminance } from "../../analysis/luminance.js";
import { Fft, type Spectrum } from "../../wasm/fft.js";
import { blankFlanks } from "../../wasm/gaps.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { addPower, windowedDifferences } from "../../wasm/spectral.js";
import type { Patch } from "./patches.js";

/** The mean power spectrum of the slopes in some patches. Lives in WASM memory. */
export interface PatchSpectrum {
  /** Of the reduced patches' size. */
  fft: Fft;
  /** The parts of the mean that come from the first and the last half of the patches, in the real parts. */
  halves: [Spectrum, Spectrum];
}

/** The Hann window, whose leakage falls fast enough to show a blur's zeros. */
export function hann(size: number): Float32Array {
  return Float32Array.from({ length: size }, (_, at) => Math.sin((Math.PI * (at + 0.5)) / size) ** 2);
}

const HANN_MEAN_SQUARE = 3 / 8;
/** How many pixels the flank of a clipped light is taken to reach. */
const FLANK = 4;

/** Slopes, rather than the samples, have a nearly flat spectrum that does not leak, and are simply 0 in a gap. */
export function patchSpectrum(luminance: Luminance, patches: Patch[], reduction: number): PatchSpectrum {
  const size = patches[0].region.width / reduction - 1;
  const total = patches.reduce((sum, { weight }) => sum + weight, 0) * (HANN_MEAN_SQUARE * size) ** 2;
  const fft = new Fft(size, size);
  const halves: PatchSpectrum["halves"] = [fft.allocateSpectrum(), fft.allocateSpectrum()];
  scoped(() => {
    const window = new Plane(size);
    const slopes = fft.allocatePlane();
    const spectrum = fft.allocateSpectrum();
    window.samples.set(hann(size));
    for (const [index, { region, weight, hasLights }] of patches.entries()) {
      scoped(() => {
        const { luma, clipped } = luminance.observe(region, reduction);
        if (hasLights) blankFlanks(luma, clipped, Math.ceil(FLANK / reduction));
        for (const axis of ["x", "y"] as const) {
          windowedDifferences(luma, axis, window, slopes);
          fft.forward(slopes, spectrum);
          addPower(spectrum, weight / total, halves[2 * index < patches.length ? 0 : 1]);
        }
      });
    }
  });
  return { fft, halves };
}
