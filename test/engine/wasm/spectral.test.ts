import { expect, test } from "vitest";
import { blockSlopes } from "../../../src/engine/wasm/blocks.js";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";
import { WhittlePass, windowedDifferences } from "../../../src/engine/wasm/spectral.js";
import { planeOf, uniform, worstDifference } from "../../support/planes.js";

test("block slopes are those of a tilted plane, gaps passed over", () =>
  scoped(() => {
    const samples = Float32Array.from({ length: 81 }, (_, at) => 3 * (at % 9) + 4 * Math.floor(at / 9));
    samples[40] = Number.NaN;
    const block = new Plane(9, 9);
    block.samples.set(samples);
    expect(blockSlopes(block, 0)).toEqual({ meanSquare: (25 * 60) / 64, range: 56 });
  }));

test("windowed differences follow the formula", () =>
  scoped(() => {
    const random = uniform(1);
    const [patch, window, out] = [planeOf(9, 9, random), planeOf(8, 1, random), new Plane(8, 8)];
    for (const [axis, step] of [
      ["x", 1],
      ["y", 9],
    ]) {
      windowedDifferences(patch, axis, window, out);
      const direct = Array.from(out.samples, (_, at) => {
        const [x, y] = [at % 8, at >> 3];
        return (
          (patch.samples[9 * y + x + step] - patch.samples[9 * y + x]) * window.samples[x] * window.samples[y]
        );
      });
      expect(worstDifference(out.samples, direct)).toBeLessThan(1e-6);
    }
  }));

test("the Whittle pass gives the direct cost, and its gradient", () =>
  scoped(() => {
    const [count, cap] = [64, 3];
    const random = uniform(2);
    const table = planeOf(count, 5, () => 0.05 + random());
    const response = planeOf(count, 1, random);
    for (let bin = 0; bin < count; bin++) table.samples[bin] = Math.exp(8 * random() - 4);
    const row = (index, bin) => table.samples[index * count + bin];
    const direct = ([level, first, second, logWhite, logPink]) => {
      let cost = 0;
      for (let bin = 0; bin < count; bin++) {
        const signal = response.samples[bin] * Math.exp(level + first * row(3, bin) + second * row(4, bin));
        const ratio = row(0, bin) / (signal + Math.exp(logWhite) + Math.exp(logPink) * row(2, bin));
        const held = Math.min(ratio, cap);
        cost += row(1, bin) * (held - 1 - Math.log(held) + (cap - 1) * Math.log(ratio / held));
      }
      return cost;
    };
    const point = [0.3, 1.5, -2, -2, -1];
    const pass = new WhittlePass(table, cap);
    const cost = pass.cost(response, 0, count, 0.3, Float64Array.of(1.5, -2, Math.exp(-2), Math.exp(-1)));
    expect(cost / direct(point)).toBeCloseTo(1, 4);

    const downhill = pass.products(0, count, 6).slice(15, 20);
    const nudged = (index, by) => direct(point.with(index, point[index] + by));
    const differences = point.map((_, index) => (nudged(index, -1e-5) - nudged(index, 1e-5)) / 2e-5);
    expect(worstDifference(downhill, differences)).toBeLessThan(1e-3);
  }));
