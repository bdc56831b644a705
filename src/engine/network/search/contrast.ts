// A crop's local brightness and contrast, by which its evidence is evened out.
import { reciprocal, squareRoot } from "../../wasm/curves.js";
import type { Fft } from "../../wasm/fft.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { addProduct, affine, multiply, raiseTo } from "../../wasm/pointwise.js";
import { forwardDifferences } from "../../wasm/search.js";

// The trainer's constants: the weights hold for these alone.
const SIGMA = 10;
const LEAST_SLOPE = 0.006;

/** Holds WASM memory: use it within one `scoped` call. */
export class LocalContrast {
  /** The size of the detail round each sample. */
  readonly unit: Plane;
  readonly #brightness: Plane;
  readonly #window: Plane;

  /** Leaves the two slopes of the tones, under the window, in `slopes`. */
  constructor(tones: Plane, window: Plane, fft: Fft, slopes = new Plane(fft.width, 2 * fft.height)) {
    const [unit, brightness] = [fft.allocatePlane(), fft.allocatePlane()];
    [this.unit, this.#brightness, this.#window] = [unit, brightness, window];
    forwardDifferences(tones, slopes);
    for (const slope of slopes.layers(2)) {
      multiply(slope, window, slope);
      addProduct(slope, slope, unit);
    }
    scoped(() => {
      const [weight, wide] = [fft.allocatePlane(), fft.gaussian(SIGMA)];
      multiply(window, window, weight);
      multiply(weight, tones, brightness);
      for (const plane of [weight, brightness, unit]) {
        fft.convolve(plane, wide, plane);
        raiseTo(0, plane);
      }
      reciprocal(weight, 1e-3, weight);
      for (const plane of [brightness, unit]) multiply(plane, weight, plane);
    });
    affine(9, unit, 9 * LEAST_SLOPE ** 2, unit);
    squareRoot(unit, unit);
  }

  /** Noise is about even in tones, so the tone curve's `slope` is divided out. And no one strong edge speaks for the crop. */
  weights(curvature: number): { slope: Plane; evenness: Plane } {
    const [slope, evenness] = [0, 1].map(() => new Plane(this.unit.width, this.unit.height));
    affine(2 * curvature, this.#brightness, 1.1 - curvature, slope);
    squareRoot(this.unit, evenness);
    multiply(evenness, slope, evenness);
    reciprocal(evenness, 0, evenness);
    multiply(evenness, this.#window, evenness);
    return { slope, evenness };
  }
}
