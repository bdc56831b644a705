import { describe, expect, it } from "vitest";
import { whitenedMisfits } from "../../../src/engine/problem/fidelity/whitened.js";
import { periodicOperator, uniformOperator } from "../../../src/engine/problem/operator/uniform.js";
import { varyingOperator } from "../../../src/engine/problem/operator/varying.js";
import { bandedPrior, pixelPrior } from "../../../src/engine/problem/prior/centred.js";
import { objectiveOf } from "../../../src/engine/problem/problem.js";
import { gridField, ladderField, psfAt } from "../../../src/engine/psf/field.js";
import { normalisedPsf } from "../../../src/engine/psf/psf.js";
import { tapAt } from "../../../src/engine/psf/taps.js";
import { Fft } from "../../../src/engine/wasm/fft.js";
import { summedCells } from "../../../src/engine/wasm/samples.js";
import { dot, gradientError, planeOf, uniform, worstDifference } from "../../support/planes.js";

const PICTURE = { width: 90, height: 50 };
const FRAME = { left: 30, top: -4, width: 40, height: 32 };
const { width, height } = FRAME;
const random = uniform(3);
const noisy = (least = 0) => planeOf(width, height, () => least + random());
const randomPsf = (across, down) =>
  normalisedPsf(across, down, Float64Array.from({ length: across * down }, random));
const fft = new Fft(width, height);

const grid = gridField(
  3,
  2,
  [3, 5, 7, 1, 5, 3].map((side) => randomPsf(side, 5)),
);
const ladder = ladderField(
  4,
  3,
  [1, 3, 5].map((side) => randomPsf(side, side)),
  Array.from({ length: 12 }, () => 2 * random()),
);

it("a halved blur leads from the means of 2×2 even pixels to the means of their blur", () => {
  const blur = periodicOperator(randomPsf(7, 5), new Fft(48, 32));
  const half = planeOf(24, 16, random);
  const full = planeOf(48, 32, (x, y) => half.samples[(y >> 1) * 24 + (x >> 1)]);
  blur.apply(full, full);
  blur.halved().apply(half, half);
  expect(worstDifference(half.samples, summedCells(full, 1 / 4).samples)).toBeLessThan(1e-5);
});

const fineGrid = gridField(
  6,
  4,
  Array.from({ length: 24 }, () => randomPsf(7, 5)),
);

describe.each([
  ["a grid of PSFs", grid, FRAME],
  ["a ladder of PSFs", ladder, FRAME],
  [
    "a grid whose PSFs each reach a part of the frame",
    fineGrid,
    { left: -3, top: -7, width: 96, height: 64 },
  ],
])("%s", (_, field, frame) => {
  const { width, height } = frame;
  const blur = varyingOperator(field, frame, PICTURE, new Fft(width, height));
  const [x, y, out] = [0, 1, 2].map(() => planeOf(width, height, random));

  it("gives each pixel the f64 sum under its own PSF", () => {
    const expected = Float64Array.from(x.samples, (_, i) => {
      const [column, row] = [i % width, Math.floor(i / width)];
      const psf = psfAt(
        field,
        (frame.left + column + 0.5) / PICTURE.width,
        (frame.top + row + 0.5) / PICTURE.height,
      );
      let sum = 0;
      for (let dy = -3; dy <= 3; dy++) {
        for (let dx = -3; dx <= 3; dx++) {
          sum +=
            tapAt(psf, dx, dy) *
            x.samples[((row - dy + height) % height) * width + ((column - dx + width) % width)];
        }
      }
      return sum;
    });
    blur.apply(x, out);
    expect(worstDifference(expected, out.samples)).toBeLessThan(1e-5);
  });

  it("has ⟨Ax, y⟩ = ⟨x, Aᵀy⟩", () => {
    blur.apply(x, out);
    const forward = dot(out.samples, y.samples);
    blur.adjoint(y, out);
    expect(dot(x.samples, out.samples)).toBeCloseTo(forward, 3);
  });
});

it("blends a grid's PSFs bilinearly between its corners", () => {
  const [first, second] = grid.psfs;
  expect(tapAt(psfAt(grid, 0, 0), 1, -2)).toBeCloseTo(tapAt(first, 1, -2), 12);
  expect(tapAt(psfAt(grid, 0.125, 0), 1, -2)).toBeCloseTo(
    0.75 * tapAt(first, 1, -2) + 0.25 * tapAt(second, 1, -2),
    12,
  );
});

/** Weights that jump a hundredfold from pixel to pixel, which a step must allow for. */
const roughWeights = () => planeOf(width, height, () => 0.1 * 100 ** random());
const flat = planeOf(width, height, () => 0.5);

it.each([
  ["one PSF", uniformOperator(randomPsf(9, 9), fft), pixelPrior(roughWeights())],
  ["a field", varyingOperator(grid, FRAME, PICTURE, fft), pixelPrior(roughWeights())],
  [
    "a busy guide's bands",
    uniformOperator(randomPsf(9, 9), fft),
    bandedPrior(noisy(), roughWeights(), 0.05, true),
  ],
  [
    "a flat guide's bands",
    uniformOperator(randomPsf(9, 9), fft),
    bandedPrior(flat, roughWeights(), 0.05, true),
  ],
])(
  "the learned f of %s has its gradient, and falls towards its floor at each scaled step",
  (_, blur, prior) => {
    const [x, gradient] = [noisy(), noisy()];
    const objective = objectiveOf({
      centre: noisy(),
      misfit: whitenedMisfits(blur, fft)(noisy(-0.5), prior.weights),
      priors: prior.rest,
      floor: 1,
      metric: { lipschitz: 1 },
    });
    objective.valueAndGradient(x, gradient);
    const spare = noisy();
    expect(
      gradientError((at) => objective.valueAndGradient(at, spare), x, gradient.samples, 0.1),
    ).toBeLessThan(1e-3);
    const values = Array.from({ length: 40 }, () => {
      const value = objective.valueAndGradient(x, gradient);
      x.samples.set(
        x.samples.map((sample, i) => sample - gradient.samples[i] / (1 + prior.curvatures.samples[i])),
      );
      return value;
    });
    expect(values.every((value, i) => value > 1 && (i === 0 || value <= values[i - 1] * (1 + 1e-6)))).toBe(
      true,
    );
  },
);

it("holds a change that runs across the guide's stripes more loosely than one that runs along them", () => {
  const stripes = (isUpright) =>
    planeOf(width, height, (x, y) => 0.5 + 0.3 * Math.cos(0.5 * Math.PI * (isUpright ? x : y) + 0.4));
  const prior = bandedPrior(stripes(true), flat, 0.005, false);
  const [alike, crossing] = [true, false].map((isUpright) =>
    prior.rest[0].evaluate(stripes(isUpright), noisy()),
  );
  expect(alike).toBeLessThan(crossing / 10);
});
