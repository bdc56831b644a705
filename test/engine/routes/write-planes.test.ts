import { expect, test } from "vitest";
import { fromLight } from "../../../src/engine/analysis/transfer-curve.js";
import { writePlanes } from "../../../src/engine/routes/picture/write-planes.js";
import { planeOf, uniform, worstDifference } from "../../support/planes.js";

const REGION = { left: 3, top: 2, width: 37, height: 19 };

test.each([
  [Uint8Array, 255, 3, "srgb"],
  [Uint8Array, 255, 1, undefined],
  [Uint16Array, 65535, 3, "srgb"],
  [Uint16Array, 65535, 3, "pq"],
  [Uint16Array, 65535, 1, "hlg"],
  [Uint16Array, 65535, 1, 1],
  [Uint16Array, 65535, 3, 2.2],
])(
  "%o up to %i in %i channels is written under the curve %s to the nearest level",
  (Type, top, channels, curve) => {
    const random = uniform(top);
    const stack = planeOf(40, 24 * channels, () => 1.3 * random() ** 4);
    const levels = { black: -0.0001, scale: 0.9, linear: curve !== undefined, contrast: 0.3, curve };
    const { data } = writePlanes(stack, { image: { data: new Type(), channels }, levels }, REGION, 1);
    const expected = Float64Array.from(data, (_, at) => {
      const pixel = Math.floor(at / channels);
      const [x, y] = [REGION.left + (pixel % REGION.width), REGION.top + Math.floor(pixel / REGION.width)];
      const light = Math.min(
        1,
        Math.max(0, 0.9 * stack.samples[(24 * (at % channels) + y) * 40 + x] - 0.0001),
      );
      return top * (curve ? fromLight(light, 0.3, curve) : light);
    });
    expect([Math.min(...data), Math.max(...data)]).toEqual([0, top]);
    expect(worstDifference(expected, data)).toBeLessThan(0.6);
  },
);

test.each([2, 3, 8])("a parabola on blocks of %i is enlarged to the same parabola", (reduction) => {
  const parabola = (x, y) => 0.01 * (x - 5) ** 2 + 0.02 * x * y - y;
  const region = {
    left: 2 * reduction,
    top: 2 * reduction,
    width: 11 * reduction + 1,
    height: 3 * reduction,
  };
  const source = { image: { data: new Float32Array(), channels: 1 }, levels: { black: 0, scale: 1 } };
  const { data } = writePlanes(planeOf(16, 8, parabola), source, region, reduction);
  const blockAt = (pixel) => 2 + (pixel + 0.5) / reduction - 0.5;
  const expected = data.map((_, at) =>
    parabola(blockAt(at % region.width), blockAt(Math.floor(at / region.width))),
  );
  expect(worstDifference(expected, data)).toBeLessThan(1e-5);
});
