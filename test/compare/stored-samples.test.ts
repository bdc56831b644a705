import { join } from "node:path";
import { expect, test } from "vitest";
import { compareSources } from "../../src/compare/compare.js";
import { Snapshots } from "../../src/compare/snapshot/match.js";
import { readSide } from "../../src/compare/source.js";
import { tiff, tiffPage } from "../io/files.js";
import { filesUnder, scratchFolder } from "../support/folders.js";

const ramp = (Type, step, last) => Type.from({ length: 16 }, (_, at) => at * step + (at === 15 ? last : 0));

/** A FITS file of 4×4 images, each given as its name and its samples. */
function fits(...images) {
  const units = images.flatMap(([name, samples], index) => {
    const bytes = samples.BYTES_PER_ELEMENT;
    const bitpix = 8 * bytes * (/Float/.test(samples.constructor.name) ? -1 : 1);
    const first = index === 0 ? { SIMPLE: "T" } : { XTENSION: "'IMAGE'" };
    const fields = { ...first, BITPIX: bitpix, NAXIS: 2, NAXIS1: 4, NAXIS2: 4, EXTNAME: `'${name}'` };
    const cards = [
      ...Object.entries(fields).map(([key, value]) => `${key.padEnd(8)}= ${String(value).padStart(20)}`),
      "END",
    ];
    const bigEndian = Buffer.from(samples.toReversed().buffer).reverse();
    return [
      Buffer.from(
        cards
          .map((card) => card.padEnd(80))
          .join("")
          .padEnd(2880),
      ),
      Buffer.concat([bigEndian], 2880),
    ];
  });
  return Buffer.concat(units);
}

const mask = (rows) => ({ strips: [Buffer.from(rows)], tags: { 254: 4, 256: 4, 257: 4, 258: 1, 262: 4 } });

test.each([
  ["32-bit whole numbers", "a.tif", (change) => tiff([tiffPage(ramp(Uint32Array, 2 ** 28, change), 4)])],
  ["doubles", "a.tif", (change) => tiff([tiffPage(ramp(Float64Array, 0.1, change * 1e-12), 4)])],
  [
    "a TIFF's mask",
    "a.png",
    (change) => tiff([tiffPage(ramp(Uint8Array, 9, 0), 4), mask([0xf0, 0xf0, 0, change << 7])]),
  ],
  ["a FITS file's doubles", "a.fits", (change) => fits(["SCI", ramp(Float64Array, 0.1, change * 1e-12)])],
  [
    "a FITS file's other planes",
    "a.tif",
    (change) =>
      fits(
        ["SCI", ramp(Float32Array, 0.1, 0)],
        ["DQ", ramp(Uint8Array, 1, 0)],
        ["ERR", ramp(Int16Array, -3, change)],
      ),
  ],
])("one changed sample among %s is seen, also by a snapshot", async (_, snapshot, make) => {
  expect(await compareSources(make(0), make(1))).toMatchObject({ status: "different", differentPixels: 1 });
  const folder = scratchFolder();
  const outcomes = [];
  for (const change of [0, 0, 1]) {
    const side = await readSide(make(change), "it");
    outcomes.push((await new Snapshots("new").match(side, join(folder, "a"), {}, { testId: "1" })).outcome);
  }
  expect(outcomes).toEqual(["added", "matched", "unmatched"]);
  expect(filesUnder(folder)).toContain(snapshot);
});

test("a Git LFS pointer is named, and says what to do", async () => {
  const pointer = Buffer.from(
    `version https://git-lfs.github.com/spec/v1\noid sha256:${"0".repeat(64)}\nsize 9\n`,
  );
  await expect(compareSources(pointer, pointer)).rejects.toThrow(
    /the (expected|actual) picture: .*git lfs pull/,
  );
});
