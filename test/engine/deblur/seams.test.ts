import { expect, it } from "vitest";
import { cellsOf, joinPieces } from "../../../src/engine/deblur/tiles/seams.js";
import { planRestoration } from "../../../src/engine/pipeline/plan.js";
import { median } from "../../../src/engine/statistics.js";
import { restore } from "../../../src/index.js";
import { drawShake, photograph } from "../../../src/simulate/camera.js";
import { drawScene } from "../../../src/simulate/scene.js";

// Four tiles that overlap by 4 columns and 2 rows.
const kept = [0, 4].flatMap((top) => [0, 6].map((left) => ({ left, top, width: 10, height: 6 })));
const cells = cellsOf(kept);
const flat = (Samples, value, { width, height }) => ({
  width,
  height,
  channels: 1,
  data: new Samples(width * height).fill(value),
});
const joined = (Samples, values, part = cells[4].region) =>
  Array.from(
    joinPieces(
      cells[4],
      part,
      values.map((value) => flat(Samples, value, part)),
    ).data,
  );

it("cuts a picture into cells that know their tiles", () => {
  expect(cells.map(({ rows }) => rows.join("/"))).toEqual("0 0,1 1 0/2 0,1/2,3 1/3 2 2,3 3".split(" "));
  expect(cells[4].region).toEqual({ left: 6, top: 4, width: 4, height: 2 });
});

it("fades bilinearly where seams cross, and alike in any part", () => {
  expect(joined(Uint8Array, [0, 80, 100, 180])).toEqual([35, 55, 75, 95, 85, 105, 125, 145]);
  expect(joined(Uint8Array, [0, 80, 100, 180], { left: 8, top: 5, width: 2, height: 1 })).toEqual([125, 145]);
});

it.each([Number.POSITIVE_INFINITY, Number.NaN, 0.25])("keeps %d where the tiles agree", (value) => {
  expect(joined(Float32Array, Array(4).fill(value))).toEqual(Array(8).fill(value));
});

it("leaves no step between tiles that disagree, as lamps under a wrong PSF make them", async () => {
  const scene = drawScene(640, 160, { channels: 1, seed: 4 });
  const { blurred } = photograph(scene, drawShake(scene, 36, 0, 2), { isNight: true });
  const [psf, options] = [drawShake(scene, 44, 0, 5), { prior: "learned", linear: true } as const];
  const { data, width, height } = (await restore(blurred, { psf, ...options })).image;
  // The median leaves out the rows where the scene has an edge of its own.
  const stepAt = (x) =>
    median(Array.from({ length: height }, (_, y) => Math.abs(data[y * width + x] - data[y * width + x - 1])));
  const { left } = planRestoration(blurred, psf, options).tiles[1].core;
  expect(stepAt(left)).toBeLessThanOrEqual(Math.max(...[-2, -1, 1, 2].map((dx) => stepAt(left + dx))) + 0.5);
});
