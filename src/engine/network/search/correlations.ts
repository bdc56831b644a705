// Between a crop and the PSF's own small grid, which holds only the correlations' near lags.
import { reciprocal } from "../../wasm/curves.js";
import { Fft, type Spectrum } from "../../wasm/fft.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { blend, multiply, raiseTo } from "../../wasm/pointwise.js";

/** The normal equations of a least-squares fit of a PSF, as periodic planes with the lag 0 first. */
export interface NormalEquations {
  cross: Plane;
  auto: Plane;
}

/** The lag that an index of a periodic line stands for, from −side / 2 on. */
export const lagAt = (index: number, side: number): number => (2 * index < side ? index : index - side);

/** A periodic square, from a function of each of the two lags. */
export function lagPlane(side: number, valueAt: (across: number, down: number) => number): Plane {
  const plane = new Plane(side, side);
  const { samples } = plane;
  for (let y = 0, at = 0; y < side; y++)
    for (let x = 0; x < side; x++) samples[at++] = valueAt(lagAt(x, side), lagAt(y, side));
  return plane;
}

/** Bohman's lag window, whose spectrum is positive, raised to a power. */
export function bohman(side: number, power: number): Plane {
  const line = Array.from({ length: side / 2 + 1 }, (_, lag) => {
    const angle = (Math.PI * lag) / (side / 2 + 1);
    return ((1 - angle / Math.PI) * Math.cos(angle) + Math.sin(angle) / Math.PI) ** power;
  });
  return lagPlane(side, (x, y) => line[Math.abs(x)] * line[Math.abs(y)]);
}

function nearLags({ width, height, samples }: Plane, out: Plane): void {
  const [side, half, near] = [out.width, out.width / 2, out.samples];
  for (let y = 0; y < side; y++) {
    const row = (y < half ? y : height - side + y) * width;
    near.set(samples.subarray(row, row + half), y * side);
    near.set(samples.subarray(row + width - half, row + width), y * side + half);
  }
}

/** Correlates stacks of two slopes, and sums over the two. `out` is no larger than they are. */
export function correlate(fft: Fft, sources: Plane, targets: Plane, out: NormalEquations): void {
  scoped(() => {
    const [source, product, cross, auto] = [0, 1, 2, 3].map(() => fft.allocateSpectrum());
    for (const axis of [0, 1]) {
      fft.forward(sources.layers(2)[axis], source);
      fft.multiplyConjugate(source, source, product);
      blend(1, auto, 1, product, auto);
      fft.forward(targets.layers(2)[axis], product);
      fft.multiplyConjugate(product, source, product);
      blend(1, cross, 1, product, cross);
    }
    const lags = fft.allocatePlane();
    fft.inverse(cross, lags);
    nearLags(lags, out.cross);
    fft.inverse(auto, lags);
    nearLags(lags, out.auto);
  });
}

/** Spectra on a periodic square of twice the PSF's side. Holds WASM memory: use it within one `scoped` call. */
export class LagGrid extends Fft {
  readonly #realParts = this.real(() => 1);

  constructor(psfSide: number) {
    super(2 * psfSide, 2 * psfSide);
  }

  spectrumOf(lags: Plane, window: Plane, gain: number): Spectrum {
    const [windowed, spectrum] = [this.allocatePlane(), this.allocateSpectrum()];
    multiply(lags, window, windowed);
    blend(gain, windowed, 0, windowed, windowed);
    this.forward(windowed, spectrum);
    return spectrum;
  }

  /** The same of an autocorrelation, which is real and not negative. */
  powerOf(lags: Plane, window: Plane, gain: number): Spectrum {
    const power = this.spectrumOf(lags, window, gain);
    multiply(power, this.#realParts, power);
    raiseTo(0, power);
    return power;
  }

  /** 1 / (power + ridge) */
  inverseOf(power: Spectrum, ridge: number): Spectrum {
    const inverse = this.allocateSpectrum();
    reciprocal(power, ridge, inverse);
    multiply(inverse, this.#realParts, inverse);
    return inverse;
  }

  /** A real spectrum, from each frequency's place. Its imaginary part lies 4 on. */
  real(valueAt: (at: number) => number, spectrum = this.allocateSpectrum()): Spectrum {
    const { samples } = spectrum;
    for (let block = 0; block < samples.length; block += 8)
      for (let at = block; at < block + 4; at++) samples[at] = valueAt(at);
    return spectrum;
  }

  /** The inverse transform of a product of spectra, on the PSF's own square. */
  mapOf(first: Spectrum, ...others: Spectrum[]): Float64Array {
    return scoped(() => {
      const [product, lags] = [this.allocateSpectrum(), this.allocatePlane()];
      product.copyFrom(first);
      for (const other of others) this.multiply(product, other, product);
      this.inverse(product, lags);
      const [{ width, samples }, side] = [lags, lags.width / 2];
      const [map, half] = [new Float64Array(side * side), side / 2];
      for (let y = 0; y < side; y++) {
        const row = ((y - half + width) % width) * width;
        map.set(samples.subarray(row + width - half, row + width), y * side);
        map.set(samples.subarray(row, row + half), y * side + half);
      }
      return map;
    });
  }
}
