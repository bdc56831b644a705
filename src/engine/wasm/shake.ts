// Bindings of the shake estimator's kernels. assembly/shake-*.ts gives each one's formula.
import { callKernel } from "./call.js";
import type { Spectrum } from "./fft.js";
import { Plane, Sums, scoped } from "./memory.js";

type KernelName =
  | "addAbove"
  | "keepEdges"
  | "filterBand"
  | "shrinkBand"
  | "applyWindow"
  | "fillUnobserved"
  | "shrinkAndTurn"
  | "solveLatent"
  | "posteriorSpectrum"
  | "addSketchTerms"
  | "addLikelihoodTerms"
  | "discountMisfit"
  | "gainTerms"
  | "removeGain"
  | "spectrumPeak"
  | "scatterChange"
  | "gatherGradient";

const call = callKernel<KernelName>;

function bytesOf(spectrum: Spectrum): number {
  return 4 * spectrum.length;
}

function withSums(work: (sums: Sums) => void): [number, number] {
  return scoped(() => {
    const sums = new Sums(2);
    work(sums);
    return [sums.values[0], sums.values[1]];
  });
}

export function keepEdges(x: Plane, threshold: number, out: Plane): void {
  scoped(() => call("keepEdges", x, x.width, x.height, threshold, new Plane(x.width), out));
}

export function addAbove(x: Plane, threshold: number, weight: number, sum: Plane): void {
  call("addAbove", x, threshold, weight, x.length, sum);
}

/** A separable 3×3 filter. */
export interface Band {
  across: readonly number[];
  down: readonly number[];
}

export function analyseBand(x: Plane, { across, down }: Band, out: Plane): void {
  call("filterBand", x, x.width, x.height, ...across, ...down, 0, out);
}

/** Adds the adjoint of `analyseBand` to `sum`. */
export function addBand(x: Plane, { across, down }: Band, sum: Plane): void {
  call("filterBand", x, x.width, x.height, ...across.toReversed(), ...down.toReversed(), 1, sum);
}

export interface Shrinkage {
  scale: number;
  variance: number;
  penalty: number;
  dataPrecision: number;
}

export function shrinkBand(
  band: Plane,
  observed: Plane,
  { scale, variance, penalty, dataPrecision }: Shrinkage,
  dual: Plane,
  out: Plane,
): { energy: number; spread: number } {
  const { width, height } = band;
  const [energy, spread] = withSums((sums) =>
    call(
      "shrinkBand",
      band,
      observed,
      width,
      height,
      scale,
      variance,
      penalty,
      dataPrecision,
      dual,
      out,
      sums,
    ),
  );
  return { energy, spread };
}

export function applyWindow(x: Plane, across: Plane, down: Plane): void {
  call("applyWindow", x, x.width, x.height, across, down);
}

export function fillUnobserved(bound: Plane, observed: Plane, predicted: Plane): void {
  call("fillUnobserved", bound, observed, bound.length, predicted);
}

/** Fills `out` with samples of `step` pixels each, the first with its corner at (left, top). */
export function shrinkPlane(x: Plane, left: number, top: number, step: number, out: Plane): void {
  scoped(() => {
    const first = Math.max(0, Math.floor(left - 2 * step));
    const columns = Math.min(x.width, Math.ceil(left + (out.width + 2) * step)) - first;
    const turned = new Plane(out.height, columns);
    const buffer = new Plane(Math.max(columns, out.height));
    call("shrinkAndTurn", x, x.width, x.height, first, top, step, buffer, turned, out.height, columns);
    call(
      "shrinkAndTurn",
      turned,
      out.height,
      columns,
      0,
      left - first,
      step,
      buffer,
      out,
      out.width,
      out.height,
    );
  });
}

/** A Gaussian belief about the latent picture, by frequency: its mean is pull / precision. */
export interface Belief {
  pull: Spectrum;
  precision: Spectrum;
}

/** A quadratic model of a cost as a function of the PSF, by frequency. */
export interface Quadratic {
  curvature: Spectrum;
  slope: Spectrum;
}

export function solveLatent(y: Spectrum, k: Spectrum, belief: Belief, weight: number, out: Spectrum): void {
  call("solveLatent", y, k, belief.pull, belief.precision, weight, out, bytesOf(y));
}

export function posteriorSpectrum(k: Spectrum, precision: Spectrum, noise: number, out: Spectrum): void {
  call("posteriorSpectrum", k, precision, noise, out, bytesOf(k));
}

export function addSketchTerms(
  y: Spectrum,
  k: Spectrum,
  x: Spectrum,
  weights: Spectrum,
  sum: Quadratic,
  misfit: Spectrum,
): void {
  call("addSketchTerms", y, k, x, weights, sum.curvature, sum.slope, misfit, bytesOf(y));
}

export function discountMisfit(misfit: Spectrum, floor: number, model: Quadratic): void {
  call("discountMisfit", misfit, floor, model.curvature, model.slope, bytesOf(misfit));
}

export function addLikelihoodTerms(
  y: Spectrum,
  k: Spectrum,
  { pull, precision }: Belief,
  noise: number,
  count: number,
  { curvature, slope }: Quadratic,
): { found: number; expected: number } {
  const [found, expected] = withSums((sums) =>
    call("addLikelihoodTerms", y, k, pull, precision, noise, count, curvature, slope, sums, bytesOf(y)),
  );
  return { found, expected };
}

/** Writes into `gain` the model's slope and curvature with respect to a real gain on each frequency of K. */
export function gainTerms(k: Spectrum, model: Quadratic, gain: Quadratic): void {
  call("gainTerms", k, model.curvature, model.slope, gain.slope, gain.curvature, bytesOf(k));
}

/** Moves the model's slope to where it would be after the Newton step on `gain`. */
export function removeGain(k: Spectrum, gain: Quadratic, model: Quadratic): void {
  call("removeGain", k, model.curvature, gain.slope, gain.curvature, model.slope, bytesOf(k));
}

export function spectrumPeak(spectrum: Spectrum): number {
  return call("spectrumPeak", spectrum, bytesOf(spectrum));
}

/** The taps that a fit may change. Each plane has one sample a tap. */
export interface FreeTaps {
  /** Each tap's index in the plane that it is convolved in. */
  places: Plane;
  origin: Plane;
  slope: Plane;
}

export function scatterChange(taps: Plane, { origin, places }: FreeTaps, plane: Plane): void {
  call("scatterChange", taps, origin, places, taps.length, plane);
}

export function gatherGradient(taps: Plane, free: FreeTaps, curved: Plane, gradient: Plane): number {
  return call("gatherGradient", taps, free.origin, free.places, taps.length, curved, free.slope, gradient);
}
