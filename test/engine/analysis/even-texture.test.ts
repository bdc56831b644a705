import { expect, test } from "vitest";
import { evenTextureOf } from "../../../src/engine/analysis/noise/even-texture.js";

const side = 320;
const levels = { black: 0, scale: 1, clipped: Infinity };

function textureOf(valueAt) {
  const data = Float32Array.from({ length: side * side }, (_, at) =>
    valueAt(at % side, Math.floor(at / side)),
  );
  return evenTextureOf({ image: { data, width: side, height: side, channels: 1 }, levels, borders: [] });
}

const weave = (x, y) => Math.SQRT2 * Math.cos(0.7 * x + 0.5 * y);

test("a faint weave over a sloping scene is measured by its root mean square", () => {
  expect(textureOf((x, y) => x / side + 0.02 * weave(x, y))).toBeCloseTo(0.02, 3);
});

test("a texture that is the subject, or that varies, is none", () => {
  expect(textureOf((x, y) => 0.5 + 0.02 * weave(x, y))).toBe(0);
  expect(textureOf((x, y) => x / side + ((0.03 * y) / side) * weave(x, y))).toBe(0);
});
