import { describe, expect, test } from "vitest";
import { luminanceOf } from "../../../src/engine/analysis/luminance.js";
import { subjectOf } from "../../../src/engine/analysis/subject.js";
import { refinedMap } from "../../../src/engine/estimate/defocus/radius-map.js";
import { ringPowers, SIDE } from "../../../src/engine/estimate/defocus/rings.js";
import { smoothLabels } from "../../../src/engine/estimate/defocus/semi-global.js";
import { valueAt } from "../../../src/engine/psf/field.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { photograph } from "../../../src/simulate/camera.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { mapped } from "../../support/grey-pictures.js";

const scene = drawScene(480, 300, { channels: 1, seed: 3 });

test("a wave's power lies in the ring of its frequency", () => {
  const wave = mapped(scene, Float32Array, (_, x, y) => Math.sin((2 * Math.PI * (6 * x + 8 * y)) / SIDE));
  for (const powers of ringPowers(luminanceOf(wave), 1, 3, 2)) {
    expect(powers.indexOf(Math.max(...powers))).toBe(10);
    expect(powers[15]).toBeLessThan(1e-4 * powers[10]);
  }
});

describe("labels", () => {
  const ties = { slope: 1, jump: () => 4 };
  const wanting = (label, firmness) =>
    Float32Array.from({ length: 12 }, (_, i) => firmness * Math.abs(i - label));
  const grid = (costsAt) =>
    Array.from({ length: 8 * 5 }, (_, node) => costsAt(node % 8, Math.floor(node / 8)));

  test("keep a step that the costs show", () => {
    const labels = smoothLabels(
      grid((x) => wanting(x < 3 ? 2 : 9, 5)),
      8,
      ties,
    );
    expect([...labels.map(Math.round)]).toEqual(grid((x) => (x < 3 ? 2 : 9)));
  });

  test("spread into nodes that show nothing, and overrule a lone weak one", () => {
    const costs = grid((x, y) => (x === 4 && y === 2 ? wanting(11, 0.2) : wanting(3, x < 6 ? 5 : 0)));
    expect([...smoothLabels(costs, 8, ties).map(Math.round)]).toEqual(grid(() => 3));
  });
});

describe("the map of two depths", () => {
  const [near, far] = [3, 6].map((radius) => photograph(scene, parseModel(`disk:${radius}`)).blurred);
  const subject = subjectOf(
    mapped(near, Uint8Array, (value, x, y) => (x < 240 ? value : far.data[y * 480 + x])),
    [],
  );
  const mapFrom = (spread) =>
    refinedMap(subject, { columns: 2, rows: 2, spreads: new Float32Array(4).fill(spread) });

  test("finds each radius within 15%, from a guess that is the same everywhere", () => {
    const map = mapFrom(3.8);
    expect(Math.abs((Math.SQRT2 * valueAt(map.spreads, map, 0.2, 0.5)) / 3 - 1)).toBeLessThan(0.15);
    expect(Math.abs((Math.SQRT2 * valueAt(map.spreads, map, 0.8, 0.5)) / 6 - 1)).toBeLessThan(0.15);
  });

  test("leaves what the scout calls sharp", () => {
    expect(new Set(mapFrom(0.25).spreads)).toEqual(new Set([0.25]));
  });
});
