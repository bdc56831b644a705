import fc from "fast-check";
import { expect, it } from "vitest";
import { planRestoration } from "../../../src/engine/routes/picture/plan.js";
import { sum } from "../../../src/engine/statistics.js";
import { Seams } from "../../../src/engine/tiles/seams.js";
import { layTiles, sharedCuts, uncut } from "../../../src/engine/tiles/tiles.js";
import { boxOf, cutOut, sharedBox, sidesOf } from "../../../src/engine/volume/volume.js";
import { restore } from "../../../src/index.js";
import { drawShake, photograph } from "../../../src/simulate/camera.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { uniform } from "../../support/planes.js";
import { joined, pagesOf, randomVolume } from "../../support/volumes.js";

/** What four flat tiles, which overlap by 4 columns and 2 rows, make of `region`. */
function crossing(Samples, values, region = { left: 6, top: 4, width: 4, height: 2 }) {
  const cuts = [
    { count: 2, length: 10, reach: 0, fade: 2 },
    { count: 2, length: 6, reach: 0, fade: 1 },
    uncut(1),
  ];
  const seams = new Seams(boxOf(region));
  const flat = (value) => ({
    ...region,
    channels: 1,
    data: new Samples(region.width * region.height).fill(value),
  });
  return layTiles([16, 10, 1], cuts).flatMap((tile, i) =>
    seams.add(tile, [flat(values[i])]).flatMap(({ planes }) => [...planes[0].data]),
  );
}

it("fades bilinearly where seams cross, and alike in any part", () => {
  expect(crossing(Uint8Array, [0, 80, 100, 180])).toEqual([35, 55, 75, 95, 85, 105, 125, 145]);
  expect(crossing(Uint8Array, [0, 80, 100, 180], { left: 8, top: 5, width: 2, height: 1 })).toEqual([
    125, 145,
  ]);
});

it("joins tiles back into their volume, each voxel once, in any order and under any crop", () => {
  const [size, shared] = [
    [41, 33, 19],
    [7, 6, 5],
  ];
  const sides = fc.tuple(...size.map((max, axis) => fc.integer({ min: 3 * shared[axis], max })));
  const property = fc.property(sides, fc.nat(20), fc.nat(), (most, left, seed) => {
    const volume = randomVolume(size, 1);
    const region = { from: [left, 2, 0], to: [left + 20, 33, 19] };
    const [seams, random] = [new Seams(region), uniform(seed)];
    const tiles = layTiles(
      size,
      size.map((total, axis) => sharedCuts(total, most[axis], shared[axis])),
    );
    let voxels = 0;
    for (const tile of tiles.sort(() => random() - 0.5)) {
      const keep = sharedBox(tile.kept, region);
      for (const { box, planes } of keep ? seams.add(tile, pagesOf(cutOut(volume, keep))) : []) {
        expect(joined(planes)).toEqual(cutOut(volume, box).data);
        voxels += sidesOf(box).reduce((product, side) => product * side);
      }
    }
    expect(voxels).toBe(20 * 31 * 19);
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});

it("leaves no step between tiles that disagree, as lamps under a wrong PSF make them", async () => {
  const scene = drawScene(720, 160, { channels: 1, seed: 4 });
  const { blurred } = photograph(scene, drawShake(scene, 36, 0, 2), { isNight: true });
  const [psf, options] = [drawShake(scene, 44, 0, 5), { prior: "learned", linear: true } as const];
  const { data, width, height } = (await restore(blurred, { psf, ...options })).image;
  // A seam shows as a step that its two neighbours do not have. The scene's own edges are wider.
  const riseAt = (x, y) => data[y * width + x] - data[y * width + x - 1];
  const stepAt = (x) =>
    sum(
      Array.from({ length: height }, (_, y) =>
        Math.abs(2 * riseAt(x, y) - riseAt(x - 1, y) - riseAt(x + 1, y)),
      ),
    );
  const { kept, core } = planRestoration(blurred, psf, options).passes[0].tiles[1];
  const left = (kept.from[0] + core.from[0]) / 2;
  expect(stepAt(left)).toBeLessThan(1.2 * Math.max(...[-4, -3, 3, 4].map((dx) => stepAt(left + dx))));
});
