import { expect, test } from "vitest";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";
import {
  addBand,
  analyseBand,
  applyWindow,
  fillUnobserved,
  gatherGradient,
  keepEdges,
  scatterChange,
  shrinkBand,
  shrinkPlane,
} from "../../../src/engine/wasm/shake.js";
import { convolveDirectly, dot, planeOf, uniform, worstDifference } from "../../support/planes.js";

const [WIDTH, HEIGHT] = [12, 7];
const indexOf = (x, y) => ((y + HEIGHT) % HEIGHT) * WIDTH + ((x + WIDTH) % WIDTH);
const tabulate = (sample) =>
  Float64Array.from({ length: WIDTH * HEIGHT }, (_, at) => sample(at % WIDTH, Math.floor(at / WIDTH), at));

function randomPlanes(count, seed) {
  const random = uniform(seed);
  return Array.from({ length: count }, () => planeOf(WIDTH, HEIGHT, random));
}

const maskOf = (plane) => planeOf(WIDTH, HEIGHT, (x, y) => Number(plane.samples[indexOf(x, y)] > 0.3));

test("keeping edges gives the divergence of the long gradients alone", () =>
  scoped(() => {
    const [picture, out] = randomPlanes(2, 1);
    const at = (x, y) => picture.samples[indexOf(x, y)];
    const kept = (x, y) => {
      const gradient = [at(x + 1, y) - at(x, y), at(x, y + 1) - at(x, y)];
      return dot(gradient, gradient) > 0.2 ? gradient : [0, 0];
    };
    keepEdges(picture, 0.2, out);
    const direct = tabulate((x, y) => kept(x - 1, y)[0] - kept(x, y)[0] + kept(x, y - 1)[1] - kept(x, y)[1]);
    expect(worstDifference(out.samples, direct)).toBeLessThan(1e-6);
  }));

test("a band is a correlation, and adding it back is its adjoint", () =>
  scoped(() => {
    const band = { across: [1, -2, 0.5], down: [0.25, 3, -1] };
    const [picture, other, analysed, sum] = randomPlanes(4, 2);
    const data = band.down.flatMap((down) => band.across.map((across) => down * across)).reverse();
    analyseBand(picture, band, analysed);
    const direct = convolveDirectly(picture.samples, WIDTH, HEIGHT, { width: 3, height: 3, data });
    expect(worstDifference(analysed.samples, direct)).toBeLessThan(1e-5);

    const before = dot(picture.samples, sum.samples);
    addBand(other, band, sum);
    expect(dot(picture.samples, sum.samples) - before).toBeCloseTo(dot(direct, other.samples), 3);
  }));

test("a band's splitting step follows the formula, and sums over observed pixels", () =>
  scoped(() => {
    const [band, dual, out, chance] = randomPlanes(4, 3);
    const observed = maskOf(chance);
    const [scale, variance, penalty, dataPrecision] = [0.7, 0.05, 3, 1.5];
    const squares = tabulate((_x, _y, at) => band.samples[at] ** 2);
    const box = { width: 3, height: 3, data: Array(9).fill(1 / 9) };
    const q = convolveDirectly(squares, WIDTH, HEIGHT, box).map((energy) => scale / (energy + variance));
    const z = q.map(
      (precision, at) => (penalty * band.samples[at] + dual.samples[at]) / (penalty + precision),
    );
    const duals = z.map((value, at) => q[at] * value);
    const pulls = z.map((value, at) => (penalty - q[at]) * value);
    const energies = q.map((precision, at) => precision * squares[at]);
    const spreads = q.map((precision) => 1 / (dataPrecision + precision));

    const sums = shrinkBand(band, observed, { scale, variance, penalty, dataPrecision }, dual, out);
    expect(worstDifference(dual.samples, duals)).toBeLessThan(1e-5);
    expect(worstDifference(out.samples, pulls)).toBeLessThan(1e-5);
    expect(sums.energy).toBeCloseTo(dot(energies, observed.samples), 3);
    expect(sums.spread).toBeCloseTo(dot(spreads, observed.samples), 3);
  }));

test("a window is the product of its row and its column", () =>
  scoped(() => {
    const [picture, across, down] = randomPlanes(3, 4);
    const direct = tabulate((x, y, at) => picture.samples[at] * across.samples[x] * down.samples[y]);
    applyWindow(picture, across, down);
    expect(worstDifference(picture.samples, direct)).toBeLessThan(1e-6);
  }));

test("an unobserved pixel takes its prediction, but no less than its bound", () =>
  scoped(() => {
    const [bound, predicted, chance] = randomPlanes(3, 5);
    const observed = maskOf(chance);
    const direct = bound.samples.map((least, at) =>
      observed.samples[at] ? least : Math.max(least, predicted.samples[at]),
    );
    fillUnobserved(bound, observed, predicted);
    expect(predicted.samples).toEqual(direct);
  }));

test.each([1, Math.SQRT2, 4])("shrinking by %f keeps a ramp in its place", (step) =>
  scoped(() => {
    const ramp = (x, y) => 0.3 * x - 0.2 * y;
    const [picture, out] = [planeOf(61, 47, ramp), new Plane(9, 6)];
    shrinkPlane(picture, 11.5, 9, step, out);
    const centre = (start, index) => start + (index + 0.5) * step - 0.5;
    const direct = planeOf(9, 6, (x, y) => ramp(centre(11.5, x), centre(9, y)));
    expect(worstDifference(out.samples, direct.samples)).toBeLessThan(0.02);
  }),
);

test("shrinking filters out detail that is too fine, and keeps the level up to the borders", () =>
  scoped(() => {
    const [chequers, out] = [planeOf(45, 33, (x, y) => 2 + (-1) ** (x + y)), new Plane(15, 11)];
    shrinkPlane(chequers, 0, 0, 3, out);
    expect(worstDifference(out.samples, Array(out.length).fill(2))).toBeLessThan(0.01);
  }));

test("the free taps' change goes to its places, and their gradient comes from there", () =>
  scoped(() => {
    const line = (values) => planeOf(values.length, 1, (at) => values[at]);
    const free = { places: line([6, 0, 3]), origin: line([1, 2, 3]), slope: line([0.5, -1, 2]) };
    const [taps, change, gradient] = [line([2, 0, 7]), new Plane(8), new Plane(3)];
    scatterChange(taps, free, change);
    expect([...change.samples]).toEqual([-2, 0, 0, 4, 0, 0, 1, 0]);
    const value = gatherGradient(taps, free, line([10, 0, 0, 20, 0, 0, 30, 0]), gradient);
    expect([...gradient.samples]).toEqual([30.5, 9, 22]);
    expect(value).toBe((30 - 20 + 80) / 2 + (0.5 + 2 + 8));
  }));
