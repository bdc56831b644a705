import { expect, it } from "vitest";
import { fromLight, toLight } from "../../../src/engine/analysis/transfer-curve.js";
import { transferCurveOf } from "../../../src/io/metadata/transfer-curve.js";

it("is plain sRGB with no contrast", () => {
  expect(toLight(0.5, 0)).toBeCloseTo(0.21404, 5);
});

it("undoes an S-curve that keeps black, the middle and white", () => {
  // A swing of −½ under a contrast of 3 becomes −½ √(4 / 1.75).
  expect(toLight((1 - Math.sqrt(4 / 7)) / 2, 3)).toBeCloseTo(toLight(0.25, 0), 12);
  for (const stored of [0, 0.5, 1]) expect(toLight(stored, 0.3)).toBe(toLight(stored, 0));
});

it("gives each level back, and light past white too", () => {
  for (let level = 0; level < 400; level++)
    expect(255 * fromLight(toLight(level / 255, 0.3), 0.3)).toBeCloseTo(level, 4);
});

// Report ITU-R BT.2408 puts diffuse white at 58% of PQ's range and 75% of HLG's.
it.each([
  ["pq", 0.5807, 203 / 10_000],
  ["pq", 0.7518, 1000 / 10_000],
  ["hlg", 0.5, 1 / 12],
  ["hlg", 0.75, 0.265],
  [1.8, 0.5, 0.28717],
])("takes %s's %d to its light and back", (curve, stored, light) => {
  expect(toLight(stored, 0, curve) / light).toBeCloseTo(1, 2);
  expect(fromLight(light, 0, curve)).toBeCloseTo(stored, 3);
});

function profile(name, type, ...words) {
  const bytes = Buffer.alloc(152 + 2 * words.length);
  bytes.writeUInt32BE(1, 128);
  bytes.write(name, 132);
  bytes.writeUInt32BE(144, 136);
  bytes.writeUInt32BE(bytes.length - 144, 140);
  bytes.write(type, 144);
  for (const [i, word] of words.entries()) bytes.writeUInt16BE(word, 152 + 2 * i);
  return { icc: bytes };
}

it.each([
  ["PQ's code", { colourCodes: { primaries: 9, transfer: 16 } }, "pq"],
  ["BT.709's code", { colourCodes: { primaries: 9, transfer: 1 } }, undefined],
  ["a PNG's gamma", { unusualGamma: 1 }, 1],
  ["a gamma that was written upside down", { unusualGamma: 0.4545 }, undefined],
  ["a profile's codes", profile("cicp", "cicp", 0x0912, 1), "hlg"],
  ["an empty curve", profile("gTRC", "curv", 0, 0), 1],
  ["ProPhoto's power", profile("gTRC", "curv", 0, 1, 461), 1.8],
  ["a straight table", profile("kTRC", "curv", 0, 2, 0, 65535), 1],
  ["a parametric power", profile("gTRC", "para", 0, 0, 1, 0), 1],
  [
    "sRGB's parameters",
    profile("gTRC", "para", 3, 0, 2, 26214, 0, 62119, 0, 3417, 0, 5072, 0, 2651),
    undefined,
  ],
  ["a cut-off table", profile("gTRC", "curv", 0, 900, 7), undefined],
  ["a cut-off profile", { icc: new Uint8Array(40) }, undefined],
])("reads %s", (_, metadata, curve) => expect(transferCurveOf(metadata)).toBe(curve));
