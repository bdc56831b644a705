import { expect, test } from "vitest";
import { planeReader } from "../../../src/engine/analysis/read-planes.js";
import { decodeSrgb } from "../../../src/engine/analysis/transfer-curve.js";
import { uniform, worstDifference } from "../../support/planes.js";

const [width, height] = [23, 17];
const borders = [{ across: 1, down: 0.5, limit: 24 }];

test.each([
  [Uint8Array, 255, 3, 1],
  [Uint8Array, 255, 4, 3],
  [Uint16Array, 65535, 1, 1],
  [Uint16Array, 65535, 2, 2],
  [Float32Array, 1, 1, 4],
  [Float32Array, 1, 3, 2],
])(
  "%o up to %i in %i channels is read in blocks of %i as the definition says",
  (Type, top, channels, side) => {
    const [random, isFloat, colours] = [uniform(channels), Type === Float32Array, channels < 3 ? 1 : 3];
    const data = Type.from({ length: width * height * channels }, () =>
      random() < 0.02 ? Number.NaN : top * random(),
    );
    const levels = {
      black: 0.1,
      scale: 0.7,
      clipped: 0.95 * top,
      linear: !isFloat,
      contrast: 0,
      curve: "srgb",
    };
    const frame = { left: -2, top: 1, width: 28, height: 20 };
    const read = planeReader({ image: { data, width, height, channels }, levels, borders }, side)(frame);

    const [weights, errors] = [[], []];
    for (let at = 0; at < read.values.length; at++) {
      const colour = Math.floor(at / (frame.width * frame.height));
      const [column, row] = [
        frame.left + (at % frame.width),
        frame.top + (Math.floor(at / frame.width) % frame.height),
      ];
      const places = Array.from({ length: side * side }, (_, i) => [
        side * column + (i % side),
        side * row + Math.floor(i / side),
      ]).filter(([x, y]) => x >= 0 && x < width && y < height);
      const pixels = places.map(([x, y]) => data.subarray((y * width + x) * channels).subarray(0, channels));
      const isSeen =
        places.length > 0 &&
        places.every(([x, y]) => x + 0.5 * y <= 24) &&
        pixels.every((pixel) => pixel.every(Number.isFinite) && (channels === colours || pixel.at(-1) > 0));
      weights.push(isSeen ? (pixels.some((pixel) => pixel[colour] >= levels.clipped) ? -1 : 1) : 0);
      const lights = pixels.map((pixel) => (isFloat ? pixel[colour] : decodeSrgb(pixel[colour] / top)));
      if (isSeen)
        errors.push(read.values.samples[at] - (lights.reduce((a, b) => a + b) / lights.length - 0.1) / 0.7);
    }
    expect(new Set(weights)).toEqual(new Set([-1, 0, 1]));
    expect(worstDifference(weights, read.weights.samples)).toBe(0);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-6);
  },
);
