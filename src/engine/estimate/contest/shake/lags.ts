// Only lags between two taps matter to a PSF's fit, so its convolutions run on a grid of twice the PSF's size.
import type { Fft, Spectrum } from "../../../wasm/fft.js";
import { scoped } from "../../../wasm/memory.js";
import { placeIn } from "./filters.js";

/** The same function of short lags, as a spectrum on a smaller grid. */
export function onSmallGrid(large: Fft, spectrum: Spectrum, small: Fft): Spectrum {
  const result = small.allocateSpectrum();
  scoped(() => {
    const [from, to] = [large.allocatePlane(), small.allocatePlane()];
    large.inverse(spectrum, from);
    const reachX = Math.min(large.width, small.width) / 2 - 1;
    const reachY = Math.min(large.height, small.height) / 2 - 1;
    for (let dy = -reachY; dy <= reachY; dy++) {
      for (const [dx, count] of [
        [0, reachX + 1],
        [-reachX, reachX],
      ]) {
        const first = placeIn(from, dx, dy);
        to.samples.set(from.samples.subarray(first, first + count), placeIn(to, dx, dy));
      }
    }
    small.forward(to, result);
  });
  return result;
}
