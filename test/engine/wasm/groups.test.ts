import { describe, expect, it } from "vitest";
import { Groups } from "../../../src/engine/wasm/groups.js";
import { Plane } from "../../../src/engine/wasm/memory.js";
import { dot, gradientError, planeOf, uniform, worstDifference } from "../../support/planes.js";

const [WIDTH, HEIGHT, PERIOD, REACH, PHASE, THRESHOLD] = [20, 17, 11, 4, 2, 4];
const range = (length) => Array.from({ length }, (_, i) => i);
const indicesAt = ([x, y]) => range(64).map((i) => (y + (i >> 3)) * WIDTH + x + (i & 7));
const product = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, v, k) => sum + v * b[k][j], 0)));

function blockAt(plane, place) {
  const block = indicesAt(place).map((at) => plane.samples[at]);
  const mean = block.reduce((sum, sample) => sum + sample) / 64;
  return block.map((sample) => sample - mean);
}

/** Each lattice block with the 15 most like it, by sorting all within reach. */
function groupsOf(plane) {
  const places = range(HEIGHT - 7).flatMap((y) => range(WIDTH - 7).map((x) => [x, y]));
  return places
    .filter(([x, y]) => (x + Math.floor(Math.sqrt(PERIOD)) * y + PHASE) % PERIOD === 0)
    .map((first) => {
      const distance = (place) =>
        Math.hypot(...blockAt(plane, place).map((v, i) => v - blockAt(plane, first)[i]));
      return places
        .filter(([x, y]) => Math.max(Math.abs(x - first[0]), Math.abs(y - first[1])) <= REACH)
        .map((place) => ({ place, apart: distance(place) }))
        .sort((a, b) => a.apart - b.apart)
        .slice(0, 16)
        .map(({ place }) => place);
    });
}

/** 3H² − 2H³, with H = (I + Z·Zᵀ / threshold)⁻¹ found by Newton's iteration. */
function filterOf(blocks) {
  const matrix = blocks.map((a, i) => blocks.map((b, j) => Number(i === j) + dot(a, b) / THRESHOLD));
  const trace = matrix.reduce((sum, row, i) => sum + row[i], 0);
  const diagonalLess = (value, factor, m) =>
    m.map((row, i) => row.map((v, j) => value * Number(i === j) - factor * v));
  let h = diagonalLess(1 / trace, 0, matrix);
  for (let step = 0; step < 15; step++) h = product(h, diagonalLess(2, 1, product(matrix, h)));
  return product(product(h, h), diagonalLess(3, 2, h));
}

describe("groups of like blocks", () => {
  const random = uniform(1);
  const pilot = planeOf(WIDTH, HEIGHT, random);
  const truth = groupsOf(pilot).map((places) => ({
    places,
    filter: filterOf(places.map((place) => blockAt(pilot, place))),
  }));
  const groups = new Groups(WIDTH, HEIGHT, PERIOD);
  function prepare() {
    groups.match(pilot, REACH, PHASE);
    groups.fit(
      pilot,
      2 * THRESHOLD,
      planeOf(WIDTH, HEIGHT, () => 2),
    );
  }

  /** Calls `visit` with each sample of each block of each group, and what the filter passes there. */
  function eachMisfit(plane, visit) {
    for (const { places, filter } of truth) {
      const blocks = places.map((place) => blockAt(plane, place));
      for (const [b, passed] of product(filter, blocks).entries()) {
        for (const [i, at] of indicesAt(places[b]).entries()) visit(at, blocks[b][i], passed[i], filter);
      }
    }
  }

  it("give the penalty by its formula, and its gradient", () => {
    const [plane, gradient] = [planeOf(WIDTH, HEIGHT, random), new Plane(WIDTH, HEIGHT)];
    let expected = 0;
    eachMisfit(plane, (_, sample, passed) => {
      expected += (0.3 * sample * passed) / 2;
    });
    prepare();
    expect(groups.penalty(plane, 0.3, gradient) / expected).toBeCloseTo(1, 4);
    const value = (x) => groups.penalty(x, 0.3, new Plane(WIDTH, HEIGHT));
    expect(gradientError(value, plane, [...gradient.samples], 0.1)).toBeLessThan(1e-3);
  });

  it("shrink by the trusted mean of their misfits, and leave the rest to the fallback", () => {
    const [plane, fallback] = [planeOf(WIDTH, HEIGHT, random), planeOf(WIDTH, HEIGHT, random)];
    const [sums, cover] = [new Float64Array(plane.length), new Float64Array(plane.length)];
    eachMisfit(plane, (at, _, passed, filter) => {
      const trust = (filter.reduce((sum, row, i) => sum + row[i], 0) / 16 - 0.1) / 0.8;
      sums[at] += trust * (plane.samples[at] - passed) + (1 - trust) * fallback.samples[at];
      cover[at]++;
    });
    prepare();
    expect(groups.mostCover).toBe(Math.max(...cover));
    groups.shrink(plane, fallback, { none: 0.1, full: 0.9 });
    const expected = sums.map((sum, at) => (cover[at] > 0 ? sum / cover[at] : fallback.samples[at]));
    expect(worstDifference(plane.samples, expected)).toBeLessThan(1e-4);
  });
});
