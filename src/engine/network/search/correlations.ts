// Between a crop and the PSF's own small grid, which holds only the correlations' near lags.
import { reciprocal } from "../../wasm/curves.js";
import { addWrapped, Fft, lagAt, type Spectrum } from "../../wasm/fft.js";
import { Plane, scoped, tabled } from "../../wasm/memory.js";
import { blend, multiply, raiseTo } from "../../wasm/pointwise.js";

/** The normal equations of a least-squares fit of a PSF, as periodic planes with the lag 0 first. */
export interface NormalEquations {
  cross: Plane;
  auto: Plane;
}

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
  return tabled(`Bohman ${side} ${power}`, () => {
    const line = Array.from({ length: side / 2 + 1 }, (_, lag) => {
      const angle = (Math.PI * lag) / (side / 2 + 1);
      return ((1 - angle / Math.PI) * Math.cos(angle) + Math.sin(angle) / Math.PI) ** power;
    });
    return lagPlane(side, (x, y) => line[Math.abs(x)] * line[Math.abs(y)]);
  });
}

function nearLags(lags: Plane, out: Plane): void {
  const first = -out.width / 2;
  out.samples.fill(0);
  addWrapped(lags, [first, first], out, [first, first], out);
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
  readonly #realParts = this.separable(() => [1, 0]);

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
    this.keepReal(power);
    raiseTo(0, power);
    return power;
  }

  /** 1 / (power + ridge) */
  inverseOf(power: Spectrum, ridge: number): Spectrum {
    const inverse = this.allocateSpectrum();
    reciprocal(power, ridge, inverse);
    this.keepReal(inverse);
    return inverse;
  }

  keepReal(spectrum: Spectrum): void {
    multiply(spectrum, this.#realParts, spectrum);
  }

  /** The inverse transform of a product of spectra, on the PSF's own square. */
  mapOf(first: Spectrum, ...others: Spectrum[]): Plane {
    const map = new Plane(this.width / 2, this.width / 2);
    scoped(() => {
      const [product, lags] = [this.allocateSpectrum(), this.allocatePlane()];
      product.copyFrom(first);
      for (const other of others) this.multiply(product, other, product);
      this.inverse(product, lags);
      addWrapped(lags, [-map.width / 2, -map.width / 2], map, [0, 0], map);
    });
    return map;
  }
}
