import { uniformOperator } from "../../src/engine/problem/operator/uniform.js";
import { GROUP_PERIOD } from "../../src/engine/problem/prior/layer.js";
import { gaussianPsf } from "../../src/engine/psf/models.js";
import { Fft } from "../../src/engine/wasm/fft.js";
import { Groups } from "../../src/engine/wasm/groups.js";
import { Plane, scoped } from "../../src/engine/wasm/memory.js";
import { gaussianMisfit, poissonMisfit } from "../../src/engine/wasm/pointwise.js";
import { planeSpace } from "../../src/engine/wasm/space.js";
import { Windows } from "../../src/engine/wasm/windows.js";
import { seededUniform } from "../../src/simulate/random.js";
import { table } from "../measure.js";

const SIDES = [256, 512];
const REPEATS = 15;

/** Each kernel on planes of `side`. A kernel may spoil `work`, which is reset before it runs. */
function kernelsAt(side: number, source: Plane, work: Plane): Record<string, () => unknown> {
  const [ones, out, spare] = [0, 1, 2].map(() => new Plane(side, side));
  ones.samples.fill(1);
  const [fft, windows, groups] = [
    new Fft(side, side),
    new Windows(side, side),
    new Groups(side, side, GROUP_PERIOD),
  ];
  const psf = gaussianPsf(1.6);
  const response = fft.response(psf);
  const direct = uniformOperator(psf, fft);
  const space = planeSpace(side, side);
  const weights = windows.allocateWeights();
  const bands = Array(16).fill(0.01);
  const context = { precisions: ones, companion: source, share: 0, parentShare: 0.03 };
  const move = { squaredLength: 0, slope: 0, overshoot: 0 };
  return {
    "FFT convolution": () => fft.convolve(source, response, out),
    [`separable convolution, ${psf.width} taps twice`]: () => direct.apply(source, out),
    "Gaussian fidelity": () => gaussianMisfit(work, ones, ones),
    "Poisson fidelity": () => poissonMisfit(work, ones, ones, 0.1, 1),
    "total variation": () => windows.totalVariation(source, 1, 0.01, work),
    "Wiener prior: weights": () => windows.weigh(source, bands, bands, context, weights),
    "Wiener prior: value and gradient": () => windows.penalty(source, weights, work),
    "window denoiser": () => windows.shrink(work, bands, context),
    "groups: matching within 5 pixels": () => groups.match(source, 5, 0),
    "groups: filters": () => groups.fit(source, 1, ones),
    "groups: value and gradient": () => groups.penalty(source, 1, work),
    "gradient step, prox and momentum": () => space.step(source, ones, work, 2, 1e-8, 0.5, out, spare, move),
    "Σ log x": () => space.sumLog(source),
  };
}

function nanosecondsAt(side: number): [name: string, time: number][] {
  const [source, work] = [new Plane(side, side), new Plane(side, side)];
  const uniform = seededUniform(1);
  source.samples.set(source.samples.map(() => 0.4 + 0.2 * uniform()));
  return Object.entries(kernelsAt(side, source, work)).map(([name, run]) => {
    const times = Array.from({ length: REPEATS }, () => {
      work.copyFrom(source);
      const started = performance.now();
      run();
      return performance.now() - started;
    });
    return [name, (1e6 * Math.min(...times)) / side ** 2];
  });
}

export function timeKernels(): void {
  const printRow = table(`Kernels: ns a pixel, the best of ${REPEATS}`, [
    "kernel",
    ...SIDES.map((side) => `${side}²`),
  ]);
  const columns = SIDES.map((side) => scoped(() => nanosecondsAt(side)));
  for (const [row, [name]] of columns[0].entries())
    printRow([name, ...columns.map((column) => column[row][1].toFixed(2))]);
}
